import { createInterface } from 'node:readline';
import { Writable } from 'node:stream';
import { printable } from '../../base/printable';
import { EXIT, Failure, usageError } from './failure';
import type { Host } from './host';
import { linesOf } from './input-lines';

export async function loginPassword(host: Host, user: string): Promise<string> {
  if (host.env.MBEAN_PASSWORD) return host.env.MBEAN_PASSWORD;
  if (!host.stdin.isTTY) throw usageError('--user needs a password: set MBEAN_PASSWORD, or use a terminal');
  const [password] = await askHidden(host, [`Password for ${printable(user)}: `]);
  return password!;
}

/** From MBEAN_PASSWORD, else asked twice on a terminal, else the first line of standard input. */
export async function newPassword(host: Host): Promise<string> {
  if (host.env.MBEAN_PASSWORD) return host.env.MBEAN_PASSWORD;
  if (host.stdin.isTTY) {
    const [password, again] = await askHidden(host, ['New password: ', 'Once more: ']);
    if (password !== again) throw new Failure(EXIT.failed, 'The passwords differ');
    if (password) return password;
  } else {
    for await (const line of linesOf(host.stdin)) {
      if (line) return line;
      break;
    }
  }
  throw usageError('The password is empty; type it, pipe it in, or set MBEAN_PASSWORD');
}

async function askHidden(host: Host, prompts: readonly string[]): Promise<string[]> {
  const silence = new Writable({ write: (_chunk, _encoding, done) => done() });
  const reader = createInterface({ input: host.stdin, output: silence, terminal: true, historySize: 0 });
  const lines = reader[Symbol.asyncIterator]();
  try {
    const answers: string[] = [];
    for (const prompt of prompts) {
      host.stderr.write(prompt);
      const line = await lines.next();
      host.stderr.write('\n');
      if (line.done) throw new Failure(EXIT.failed, 'No password was given');
      answers.push(line.value);
    }
    return answers;
  } finally {
    reader.close();
  }
}
