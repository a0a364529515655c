node scripts/drill/abuse.mjs 5
