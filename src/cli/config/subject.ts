// Which configuration a command is about: the one that `-p` names, or the one being edited.
import type { Configuration, PropertyValue } from '../../client';
import { quoted } from '../../base/printable';
import type { Argument, Completer, Options } from '../core/command';
import { EXIT, Failure, usageError } from '../core/failure';
import type { Session } from '../core/remote';
import type { Edit } from '../core/pending-edit';

const pids: Completer = async (session) => (await session.config()).getConfigs();

export const PID_ARGUMENT = { help: 'A configuration', complete: pids } as const satisfies Argument;

export const PID_OPTION = {
  pid: {
    short: 'p',
    value: 'PID',
    help: 'Act on this configuration at once, outside edit mode',
    complete: pids,
  },
} as const satisfies Options;

export const KEY_ARGUMENT = {
  help: "A property's name",
  complete: async (session, { pid }) => [
    ...(await valuesOf(session, pid as string | undefined, true)).keys(),
  ],
} as const satisfies Argument;

export const RAW_OPTION = { raw: { help: 'Leave placeholders unresolved' } } as const satisfies Options;

export function editOf(session: Session, orElse = ''): Edit {
  if (session.edit) return session.edit;
  throw usageError(`No configuration is being edited; run config:edit in the shell first${orElse}`);
}

/** For a command that also takes `-p`. */
export function editWithoutPid(session: Session): Edit {
  return editOf(session, ', or give -p PID');
}

export async function valuesOf(
  session: Session,
  pid: string | undefined,
  raw: boolean,
): Promise<Map<string, PropertyValue>> {
  const form = raw ? 'raw' : 'properties';
  if (pid === undefined) return editWithoutPid(session).values(form);
  return new Map(Object.entries((await (await session.config()).getConfiguration(pid))[form]));
}

/** The configurations that match an LDAP query. A syntax error shows the query, marked where it goes wrong. */
export async function search(session: Session, query: string | undefined): Promise<Configuration[]> {
  try {
    return await (await session.config()).listConfigurations(query);
  } catch (error) {
    const position = / at position (\d+)/.exec((error as Error).message)?.[1];
    if (query === undefined || position === undefined) throw error;
    const at = Number(position);
    const marked = `${query.slice(Math.max(0, at - 60), at)}<HERE>${query.slice(at, at + 60)}`;
    throw new Failure(EXIT.failed, `${(error as Error).message}: ${quoted(marked)}`);
  }
}
