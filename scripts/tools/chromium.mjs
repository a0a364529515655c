// The browser for the console's tests, its benchmark and its screenshot.
import { chromium } from 'playwright-core';
import { findTool, TOOLS } from './system.mjs';

/** Resolves to `{ browser }`, or to `{ skip }` where Chromium cannot be set up. */
export async function launchChromium() {
  const { path, env, skip } = await findTool(TOOLS.chromium);
  if (skip) return { skip };
  const args = [
    '--disable-gpu',
    '--disable-quic',
    '--no-first-run',
    '--disable-background-networking',
    '--disable-component-update',
    '--disable-sync',
  ];
  return { browser: await chromium.launch({ executablePath: path, env, args }) };
}

/** The link that `mbean serve` prints. */
export function consoleLink(agent) {
  return `${agent.url.replace(/^ws/, 'http').replace(/rpc$/, '')}#token=${agent.token}`;
}
