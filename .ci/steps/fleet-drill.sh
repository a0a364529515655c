#!/usr/bin/env bash
# Short runs of the fleet drills. They check correctness, and only print their timings.
node scripts/drill/fleet.mjs --short
node scripts/drill/fleet-scale.mjs --short
