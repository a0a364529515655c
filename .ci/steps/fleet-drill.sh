#!/usr/bin/env bash
# A short run of the fleet drill. It checks correctness, and only prints its timings.
node scripts/drill/fleet.mjs --short
