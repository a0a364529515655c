// Joins the scrapes of several processes, in Prometheus's text format or in OpenMetrics, whatever made them.
import { inSlices } from '../../base/slices';
import { LongText } from '../../server/rpc/long-text';
import { linesOf } from './parse';

const METADATA = /^# (HELP|TYPE|UNIT) (\S+)/;
const NAME = /^[^\s{]*/;
/** What the samples of a histogram, summary, counter or info add to their family's name. */
const SUFFIX = /^(|_bucket|_sum|_count|_total|_created|_gsum|_gcount|_info)$/;
const LABEL = /([\s,]*)(\w+)(\s*=\s*"(?:[^"\\]|\\.)*")/gy;

interface Family {
  readonly name: string;
  /** By keyword. The first process to state one decides. */
  readonly metadata: Map<string, string>;
  readonly samples: LongText;
}

/** A family's lines must stand together, so each process's samples are sorted into those of the others. */
export class MergedScrape {
  /** The families that the processes give different types, each with the type that counts and another. */
  readonly conflicts: Map<string, readonly [kept: string, other: string]> = new Map();
  readonly #families = new Map<string, Family>();
  #needsEof = false;

  /** With a `worker`, each sample gets that label. A label of that name becomes `exported_worker`. */
  async add(text: string, worker?: string): Promise<void> {
    let family: Family | undefined;
    await inSlices(linesOf(text), (line) => {
      if (line.startsWith('#')) {
        const [, keyword = '', name] = METADATA.exec(line) ?? [];
        this.#needsEof ||= line === '# EOF';
        if (!name) return;
        const stated = (family = this.#family(name)).metadata.get(keyword);
        if (stated === undefined) family.metadata.set(keyword, line);
        else if (keyword === 'TYPE' && typeIn(stated) !== typeIn(line))
          this.conflicts.set(name, [typeIn(stated), typeIn(line)]);
      } else if (line !== '') {
        const name = NAME.exec(line)![0];
        if (!family || !name.startsWith(family.name) || !SUFFIX.test(name.slice(family.name.length)))
          family = this.#family(name);
        family.samples.add(
          `${worker === undefined ? line : labelled(name, line.slice(name.length), worker)}\n`,
        );
      }
    });
  }

  async toBytes(): Promise<Buffer> {
    const whole = new LongText();
    await inSlices(this.#families.values(), ({ metadata, samples }) => {
      for (const line of metadata.values()) whole.add(`${line}\n`);
      whole.add(samples);
    });
    return whole.add(this.#needsEof ? '# EOF\n' : '').toBytes();
  }

  #family(name: string): Family {
    let family = this.#families.get(name);
    if (!family) this.#families.set(name, (family = { name, metadata: new Map(), samples: new LongText() }));
    return family;
  }
}

function typeIn(line: string): string {
  return line.replace(METADATA, '').trim();
}

function labelled(name: string, rest: string, worker: string): string {
  const opening = /^\s*\{/.exec(rest)?.[0];
  if (!opening) return `${name}{worker="${worker}"}${rest}`;
  let labels = rest.slice(opening.length);
  if (labels.includes('worker')) {
    labels = labels.replace(LABEL, (whole, before: string, key: string, value: string) =>
      /^(exported_)*worker$/.test(key) ? `${before}exported_${key}${value}` : whole,
    );
  }
  return `${name}{worker="${worker}"${/^\s*\}/.test(labels) ? '' : ','}${labels}`;
}
