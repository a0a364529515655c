#!/usr/bin/env bash
# A short run of the crash drill. Without an argument it kills or pauses an agent 1,000 times.
node scripts/drill/crash.mjs 20
