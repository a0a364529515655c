#!/usr/bin/env bash
# A short run of the crash drill. Without an argument it kills the agent 200 times.
node scripts/drill/crash.mjs 20
