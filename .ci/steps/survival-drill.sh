#!/usr/bin/env bash
# A short run of the survival drill: the same calls, at a tenth of the usual sizes.
node scripts/drill/survival.mjs 0.1
