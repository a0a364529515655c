// Saves a file as an editor would, and times how long the agent takes to tell this same process of it.
const { deepStrictEqual, equal } = require('node:assert/strict');
const { renameSync, writeFileSync } = require('node:fs');
const path = require('node:path');
const { setTimeout: sleep } = require('node:timers/promises');
const { answerCommands } = require('./commands.cjs');
const { LeanWebSocket } = require('./lean-ws.cjs');
const { CONFIG, configText, keyOf } = require('./workload.cjs');

const SAVES = {
  'in place': writeFileSync,
  'by rename': (file, text) => {
    const temporary = path.join(path.dirname(file), '.edit.tmp');
    writeFileSync(temporary, text);
    renameSync(temporary, file);
  },
};

let listener;
let reader;
let edits = 0;

async function connect(url) {
  [listener, reader] = [await LeanWebSocket.open(url, 'viewer'), await LeanWebSocket.open(url, 'viewer')];
  await listener.call('addNotificationListener', CONFIG);
}

async function edit({ file, pid, how }) {
  // People's edits find the agent at rest.
  await sleep(20);
  const value = `edit ${++edits}`;
  const text = configText(10, value);
  const pushed = new Promise((resolve) => {
    listener.onMessage = (bytes, start, end) => resolve(bytes.toString('utf8', start, end));
  });
  const began = performance.now();
  SAVES[how](file, text);
  const message = await pushed;
  const ms = performance.now() - began;
  const { type, userData } = JSON.parse(message).params.notification;
  deepStrictEqual([type, userData.pid, userData.keys], ['config.updated', pid, [keyOf(0)]]);
  equal(await reader.call('invoke', CONFIG, 'getProperty', [pid, keyOf(0)]), value);
  return ms;
}

answerCommands({ connect, edit });
