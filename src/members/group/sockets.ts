// Each process of a group listens on a socket of its own, whose name is never used again. Only a living process
// listens, even while it is blocked, so a socket says what no process id or clock can.
import { once } from 'node:events';
import { closeSync, existsSync, openSync, readdirSync, rmSync, statSync } from 'node:fs';
import { connect, type Server, type Socket } from 'node:net';
import { join } from 'node:path';
import { codeOf } from '../../base/thrown';

/** The least of the systems' limits: 104 bytes on macOS and 108 on Linux, with a final zero. */
const LONGEST_PATH = 103;
const ON_WINDOWS = process.platform === 'win32';
/** No process takes this long between making its socket and listening on it. */
const ABANDONED_MS = 60_000;

export async function listenAs(server: Server, folder: string, id: string): Promise<void> {
  // Exclusive, or a cluster's primary would listen in its worker's place.
  await withPath(folder, id, (path) => once(server.listen({ path, exclusive: true }), 'listening'));
}

/** Resolves once the system has taken the connection, which it does for a blocked process too. */
export function connectTo(folder: string, id: string): Promise<Socket> {
  return withPath(folder, id, async (path) => {
    const socket = connect(path).on('error', () => {});
    await once(socket, 'connect');
    return socket;
  });
}

/** Whether a failure to connect proves that the process has ended. A full queue or a lack of files does not. */
export function provesEnd(error: unknown): boolean {
  return codeOf(error) === 'ECONNREFUSED' || codeOf(error) === 'ENOENT';
}

export function isListening(folder: string, id: string): Promise<boolean> {
  return connectTo(folder, id).then(
    (socket) => !!socket.destroy(),
    (error: unknown) => !provesEnd(error),
  );
}

export function hasSocket(folder: string, id: string): boolean {
  return existsSync(ON_WINDOWS ? folder : join(folder, `${id}.sock`));
}

export function removeSocket(folder: string, id: string): void {
  rmSync(join(folder, `${id}.sock`), { force: true });
}

/** Removes what processes left that died before any roster named them. */
export async function sweep(folder: string): Promise<void> {
  for (const name of readdirSync(folder)) {
    const [id = '', kind] = name.split('.');
    const made = statSync(join(folder, name), { throwIfNoEntry: false })?.mtimeMs ?? Infinity;
    if (Date.now() - made < ABANDONED_MS) continue;
    if (kind === 'tmp' || (kind === 'sock' && !(await isListening(folder, id))))
      rmSync(join(folder, name), { force: true });
  }
}

async function withPath<T>(folder: string, id: string, use: (path: string) => Promise<T>): Promise<T> {
  if (ON_WINDOWS) return use(`\\\\.\\pipe\\mbean-agent-${id}`);
  const path = join(folder, `${id}.sock`);
  if (Buffer.byteLength(path) <= LONGEST_PATH) return use(path);
  // Node would cut a longer path short, and make the socket outside the private folder.
  if (!existsSync('/proc/self/fd'))
    throw new Error(`a socket's path may have ${LONGEST_PATH} bytes, and ${path} has more`);
  const descriptor = openSync(folder, 'r');
  try {
    return await use(`/proc/self/fd/${descriptor}/${id}.sock`);
  } finally {
    closeSync(descriptor);
  }
}
