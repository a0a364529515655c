import type { Logger } from '../../base/logger';
import { inSlices } from '../../base/slices';
import type { Allowance } from '../../jmx/allowance';
import type { Deadlines } from '../../jmx/runtime/deadlines';
import { MASK, maskedMessageOf } from '../../secrets/mask';
import type { Recogniser } from '../../secrets/recogniser';
import { READING_SOURCES } from '../../security/rules/mbean-rules';
import type { Session } from '../../security/session';
import type { Exposition } from './exposition';
import type { Format, MetricsSource } from './metric';
import { type Mask, parseMetrics, type ParsedFamily } from './parse';

/** One `addMetrics`. */
export interface AddedSource {
  readonly source: MetricsSource;
  /** The fault that was logged last, until it clears. */
  fault?: string;
}

/** A text is in memory as itself, as its samples, and as bytes. */
const COPIES = 4;

export interface SourceRead {
  readonly session: Session;
  readonly format: Format;
  readonly timeout: number;
  readonly allowance: Allowance;
  readonly deadlines: Deadlines;
  readonly log: Logger;
}

/** Each source's families, or undefined for one that failed. Never rejects. */
export function readSources(
  sources: AddedSource[],
  read: SourceRead,
): Promise<(ParsedFamily[] | undefined)[]> {
  const { session, format, timeout, allowance, deadlines, log } = read;
  const [mbean] = sources.length > 0 ? session.mbeans.query('read', READING_SOURCES.mbean) : [];
  if (!mbean || !session.allows(mbean, READING_SOURCES.action, [])) return Promise.resolve([]);
  const secrets = session.secretsOf(mbean);
  const mask = secrets && maskWith(secrets);

  const readOne = async (added: AddedSource, index: number): Promise<ParsedFamily[] | undefined> => {
    let taken = 0;
    try {
      const text: unknown = await deadlines.race(Promise.resolve(added.source.metrics()), 'it', timeout);
      if (typeof text !== 'string') throw new Error('it gave no text');
      allowance.take((taken = COPIES * text.length));
      const families = await parseMetrics(text, format, mask);
      added.fault = undefined;
      return families;
    } catch (thrown) {
      allowance.used -= taken;
      const fault = maskedMessageOf(thrown);
      if (fault !== added.fault) log.warn(`/metrics leaves out source ${index + 1} of addMetrics: ${fault}`);
      added.fault = fault;
      return undefined;
    }
  };
  return Promise.all(sources.map(readOne));
}

export async function addFamilies(exposition: Exposition, parsed: readonly ParsedFamily[]): Promise<void> {
  await inSlices(steps(), () => {});

  function* steps(): Generator<void> {
    for (const { samples, ...metric } of parsed) {
      const family = exposition.overrule(metric);
      yield;
      for (const { series, rest } of family ? samples : []) {
        if (family!.claim(series)) family!.samples.add(series + rest);
        yield;
      }
    }
  }
}

/** Different secrets get different masks, so that their series stay apart. */
function maskWith(secrets: Recogniser): Mask {
  const masks = new Map<string, string>();
  return (name, value) => {
    if (value === '' || !secrets.isSecret(name, value)) return value;
    if (!masks.has(value)) masks.set(value, `${MASK}${masks.size + 1}`);
    return masks.get(value)!;
  };
}
