node scripts/setup.mjs
node scripts/check/stacks/main.mjs
