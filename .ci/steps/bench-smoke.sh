#!/usr/bin/env bash
# Runs the benchmark's Node scenarios at small sizes. A wrong reply fails it, and a timing never does.
set -euo pipefail
cd "$(dirname "$0")/../.."

node scripts/bench/main.mjs --quick --no-java > /dev/null
node scripts/bench/main.mjs --quick --runs 2 sequential stall-read > /dev/null
node scripts/bench/watchdog.mjs --quick > /dev/null
