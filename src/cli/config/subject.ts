// Which configuration a command is about: the one that `-p` names, or the one being edited.
import type { Configuration, PropertyValue } from '../../client';
import { quoted } from '../../base/printable';
import type { Adviser, Argument, Completer, Options } from '../core/command';
import { EXIT, Failure, usageError } from '../core/failure';
import type { Remote } from '../core/remote';
import type { PendingEdit } from '../core/pending-edit';

const pids: Completer = async (remote) => (await remote.config()).getConfigs();

/** `log.cfg` is a legal PID, so it gets only a note. Many a real PID ends with `.config`, and one may with `.json`. */
const adviseOnFileName: Adviser = async (pid, remote) => {
  const [, stem, ending = ''] = /^(?:.*[/\\])?([^/\\]+?)\.(cfg|cfg\.json|config|json)$/i.exec(pid) ?? [];
  if (stem === undefined) return undefined;
  const config = await remote.config();
  const exists = (name: string): Promise<boolean> => config.exists(name).catch(() => false);
  if ((await exists(pid)) || (!/^cfg/i.test(ending) && !(await exists(stem)))) return undefined;
  return `${quoted(pid)} is taken as a PID, not as a file's name; did you mean ${quoted(stem)}?`;
};

const AS_ARGUMENT = 'this command takes the PID as an argument';

export const PID_ARGUMENT = {
  help: 'A configuration',
  refuses: { '-p': AS_ARGUMENT, '--pid': AS_ARGUMENT },
  complete: pids,
  advise: adviseOnFileName,
} as const satisfies Argument;

export const PID_OPTION = {
  pid: {
    short: 'p',
    value: 'PID',
    help: 'Act on this configuration at once, outside edit mode',
    oftenForgotten: true,
    complete: pids,
    advise: adviseOnFileName,
  },
} as const satisfies Options;

export const KEY_ARGUMENT = {
  help: "A property's name",
  complete: async (remote, { pid }) => [...(await valuesOf(remote, pid as string | undefined, true)).keys()],
} as const satisfies Argument;

export const RAW_OPTION = { raw: { help: 'Leave placeholders unresolved' } } as const satisfies Options;

export function editOf(remote: Remote, orElse = ''): PendingEdit {
  if (remote.edit) return remote.edit;
  throw usageError(`No configuration is being edited; run config:edit in the shell first${orElse}`);
}

/** For a command that also takes `-p`. */
export function editWithoutPid(remote: Remote): PendingEdit {
  return editOf(remote, ', or give -p PID');
}

export async function valuesOf(
  remote: Remote,
  pid: string | undefined,
  raw: boolean,
): Promise<Map<string, PropertyValue>> {
  const form = raw ? 'raw' : 'properties';
  if (pid === undefined) return editWithoutPid(remote).values(form);
  return new Map(Object.entries((await (await remote.config()).getConfiguration(pid))[form]));
}

/** The configurations that match an LDAP query. A syntax error shows the query, marked where it goes wrong. */
export async function search(remote: Remote, query: string | undefined): Promise<Configuration[]> {
  try {
    return await (await remote.config()).listConfigurations(query);
  } catch (error) {
    const position = / at position (\d+)/.exec((error as Error).message)?.[1];
    if (query === undefined || position === undefined) throw error;
    const at = Number(position);
    const marked = `${query.slice(Math.max(0, at - 60), at)}<HERE>${query.slice(at, at + 60)}`;
    throw new Failure(EXIT.failed, `${(error as Error).message}: ${quoted(marked)}`);
  }
}
