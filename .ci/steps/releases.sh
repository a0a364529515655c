#!/usr/bin/env bash
# Needs the git history back to the first release.
node scripts/check/releases/main.mjs
