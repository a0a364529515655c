node scripts/setup.mjs
node scripts/check/nodes.mjs
