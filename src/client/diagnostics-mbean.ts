// How the command and the console use the Diagnostics MBean.
import { DIAGNOSTICS_MBEAN, type DiagnosticFile } from '../diagnostics/file-names';
import type { CallOptions, Client, MBeanProxy } from './types';

interface Operations {
  startCpuProfile(seconds: number): string;
  startAllocationProfile(seconds: number): string;
  startHeapSnapshot(force: boolean): string;
  finish(name: string): DiagnosticFile;
  listFiles(): DiagnosticFile[];
  openFile(name: string): { handle: string; size: number };
  readFile(handle: string): string;
  deleteFile(name: string): void;
}

export type DiagnosticsMBean = MBeanProxy<Operations>;

export function diagnosticsOf(client: Client, options?: CallOptions): DiagnosticsMBean {
  return client.proxy<Operations>(DIAGNOSTICS_MBEAN, options);
}

/** A file's bytes in pieces, each with the share of the file that has come. */
export async function* download(
  diagnostics: DiagnosticsMBean,
  name: string,
): AsyncGenerator<[piece: Uint8Array<ArrayBuffer>, share: number]> {
  const { handle, size } = await diagnostics.openFile(name);
  let received = 0;
  do {
    const text = atob(await diagnostics.readFile(handle));
    const piece = new Uint8Array(text.length);
    for (let at = 0; at < text.length; at++) piece[at] = text.charCodeAt(at);
    received += piece.length;
    if (received > size || (piece.length === 0 && size > 0))
      throw new Error(`The agent sent ${received} bytes of a file of ${size}`);
    yield [piece, size > 0 ? received / size : 1];
  } while (received < size);
}
