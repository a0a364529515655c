node scripts/api-report.mjs
