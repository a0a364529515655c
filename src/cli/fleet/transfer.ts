import { nameFault } from '../../config/store/etcd/layout';
import { sameBytes } from '../../config/store/versions';
import { messageOf } from '../../base/thrown';
import type { Context } from '../core/command';
import { EXIT, Failure } from '../core/failure';
import { inParallel } from './in-parallel';

const AT_ONCE = 16;
const COLOURS = {
  created: 'green',
  replaced: 'green',
  unchanged: 'dim',
  skipped: 'dim',
  kept: 'yellow',
  failed: 'red',
} as const;

type Outcome = keyof typeof COLOURS;

/** Both sides of an import or an export. They are asked only about names that are safe as paths. */
export interface Sides {
  readonly names: readonly string[];
  readSource(name: string): Uint8Array;
  /** Undefined if there is no such file. */
  readTarget(name: string): Uint8Array | undefined;
  /** A `Failure` also stops the transfer. */
  write(name: string, bytes: Uint8Array): Promise<void>;
}

/** Copies each configuration, with a line for each and a summary. Fails unless the target ends up with them all. */
export async function transfer(
  sides: Sides,
  { overwrite, 'dry-run': dryRun }: { readonly overwrite: boolean; readonly 'dry-run': boolean },
  { out }: Context,
): Promise<number> {
  const copy = async (name: string): Promise<[Outcome, string?]> => {
    const fault = nameFault(name);
    if (fault) return ['skipped', fault];
    const [bytes, present] = [sides.readSource(name), sides.readTarget(name)];
    if (present && sameBytes(bytes, present)) return ['unchanged'];
    if (present && !overwrite)
      return ['kept', 'it exists with other content, and only --overwrite replaces it'];
    if (!dryRun) await sides.write(name, bytes);
    return [present ? 'replaced' : 'created'];
  };

  const total = String(sides.names.length);
  const counts = new Map<Outcome, number>();
  let done = 0;
  let stop: Failure | undefined;
  await inParallel(sides.names.toSorted(), AT_ONCE, async (name) => {
    if (stop) return;
    const [outcome, reason] = await copy(name).catch((error: unknown): [Outcome, string] => {
      if (error instanceof Failure) stop = error;
      return ['failed', messageOf(error)];
    });
    counts.set(outcome, (counts.get(outcome) ?? 0) + 1);
    const progress = `[${String(++done).padStart(total.length)}/${total}] `;
    out.line(['dim', progress], [COLOURS[outcome], outcome.padEnd(10)], name, reason ? `: ${reason}` : '');
  });
  const summary = (Object.keys(COLOURS) as Outcome[]).flatMap((outcome) =>
    counts.has(outcome) ? `${counts.get(outcome)} ${outcome}` : [],
  );
  out.line(summary.join(', ') || 'No files', dryRun ? ' (a dry run: nothing was changed)' : '');
  if (stop) throw stop;
  return counts.has('kept') || counts.has('failed') ? EXIT.failed : EXIT.done;
}
