node scripts/check/api-report.mjs
