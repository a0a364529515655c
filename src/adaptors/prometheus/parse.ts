// Reads a source's text, in either format. One bad line would make Prometheus refuse the whole scrape.
import { inSlices } from '../../base/slices';
import { numberText } from './family';
import { type Format, type Metric, type MetricType, namesOf, TYPE_SUFFIX } from './metric';
import { escaped, unescaped } from './labels';

const NAME = '[a-zA-Z_:][\\w:]*';
const VALUE = '"([^"\\\\]*(?:\\\\[\\\\"n][^"\\\\]*)*)"';
const METADATA = new RegExp(`^#\\s+(HELP|TYPE)\\s+(${NAME})(?:\\s+(.*))?$`, 's');
const SAMPLE_NAME = new RegExp(`^${NAME}(?:\\s*\\{\\s*|(?=\\s))`);
const LABEL = new RegExp(`([a-zA-Z_]\\w*)\\s*=\\s*${VALUE}\\s*(?:,\\s*|(?=\\}))`, 'y');
const NUMBER = /^[+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:e[+-]?\d+)?$/i;
const TYPES = new Map<string, MetricType>([
  ...(['counter', 'gauge', 'histogram', 'summary', 'info', 'untyped'] as const).map(
    (type) => [type, type] as const,
  ),
  ['unknown', 'untyped'],
  ['stateset', 'gauge'],
  ['gaugehistogram', 'untyped'],
]);

export interface Sample {
  /** Its name and labels. */
  readonly series: string;
  /** The rest of its line. */
  readonly rest: string;
}

export interface ParsedFamily extends Metric {
  readonly samples: Sample[];
}

type Draft = { -readonly [Key in keyof ParsedFamily]: ParsedFamily[Key] };
/** Gives the value to show for a label. */
export type Mask = (name: string, value: string) => string;

/** The families, with their samples written for `format`. Rejects with the line at fault, and never quotes it. */
export async function parseMetrics(text: string, format: Format, mask?: Mask): Promise<ParsedFamily[]> {
  const parser = new Parser(text.trimEnd().endsWith('# EOF') ? 'openMetrics' : 'text', format, mask);
  await inSlices(linesOf(text), (line) => parser.read(line));
  return [...parser.families.values()];
}

/** Each is trimmed. */
export function* linesOf(text: string): Generator<string> {
  for (let from = 0, to = 0; from < text.length; from = to + 1) {
    to = text.indexOf('\n', from);
    if (to < 0) to = text.length;
    yield text.slice(from, to).trim();
  }
}

class Parser {
  /** By the name that their HELP and TYPE give. */
  readonly families = new Map<string, Draft>();
  /** By the names of their samples. Null for samples that are dropped. */
  readonly #owners = new Map<string, Draft | null>();
  #line = 0;

  constructor(
    readonly from: Format,
    readonly to: Format,
    readonly mask: Mask | undefined,
  ) {}

  read(line: string): void {
    this.#line++;
    if (line === '') return;
    if (!line.startsWith('#')) return this.#readSample(line);
    const [, keyword, name, rest = ''] = METADATA.exec(line) ?? [];
    if (keyword === 'HELP') this.#family(name!).help = unescaped(rest);
    if (keyword === 'TYPE') this.#readType(name!, TYPES.get(rest) ?? this.#fail('an unknown type'));
  }

  #readType(name: string, type: MetricType): void {
    const family = this.#family(name);
    if (family.type === type) return;
    if (family.type !== 'untyped' || family.samples.length > 0)
      this.#fail('a second or late type for its metric');
    family.type = type;
    const suffix = TYPE_SUFFIX[type] ?? '';
    if ((this.from === 'openMetrics' || type === 'info') && !name.endsWith(suffix)) family.name += suffix;
    for (const each of namesOf(family)) this.#owners.set(each, family);
    // The text format has no place for the time of creation.
    if (this.from === 'openMetrics' && /counter|histogram|summary/.test(type))
      this.#owners.set(`${name}_created`, null);
  }

  #readSample(line: string): void {
    const opening = SAMPLE_NAME.exec(line)?.[0] ?? this.#fail('no metric name with a value');
    const name = opening.replace(/\s*\{\s*/, '');
    const labels = new Map<string, string>();
    let at = opening.length;
    if (opening !== name) {
      for (; line[at] !== '}'; at = LABEL.lastIndex) {
        LABEL.lastIndex = at;
        const [, key = '', value = ''] = LABEL.exec(line) ?? this.#fail('a malformed label');
        if (labels.has(key) || key === '__name__') this.#fail('a label twice');
        labels.set(key, value);
      }
      at++;
    }
    let family = this.#owners.get(name);
    if (family === null) return;
    family ??= this.#family(name);
    if (family.type === 'histogram' && name === family.name) this.#fail('a plain sample in a histogram');
    if (family.type === 'histogram' && name === `${family.name}_bucket`) this.#number(labels.get('le'));
    if (family.type === 'summary' && name === family.name) this.#number(labels.get('quantile'));
    // Its samples show that this counter has no `_total`, whatever the format asks.
    if (TYPE_SUFFIX[family.type] && name !== family.name) {
      if (family.samples.length > 0) this.#fail('a second name for its metric');
      family.name = name;
    }
    const pairs = [...labels].map(([key, value]) => `${key}="${this.#shown(key, value)}"`);
    const series = pairs.length > 0 ? `${name}{${pairs.join()}}` : name;
    family.samples.push({ series, rest: this.#rest(line.slice(at)) });
  }

  /** The value and the timestamp. An exemplar is dropped. */
  #rest(text: string): string {
    const [value, time, more] = text.split('#', 1)[0]!.trim().split(/\s+/);
    if (more) this.#fail('too many numbers');
    const shown = ` ${numberText(this.#number(value))}`;
    if (time === undefined) return `${shown}\n`;
    const milliseconds = Math.round(this.#number(time) * (this.from === 'text' ? 1 : 1000));
    if (!Number.isSafeInteger(milliseconds)) this.#fail('a bad timestamp');
    return `${shown} ${this.to === 'text' ? milliseconds : milliseconds / 1000}\n`;
  }

  #shown(key: string, value: string): string {
    return this.mask && key !== 'le' && key !== 'quantile'
      ? escaped(this.mask(key, unescaped(value)))
      : value;
  }

  #number(text = ''): number {
    if (NUMBER.test(text)) return Number(text);
    if (/^[+-]?inf(inity)?$/i.test(text)) return text.startsWith('-') ? -Infinity : Infinity;
    return /^nan$/i.test(text) ? NaN : this.#fail('no number where one belongs');
  }

  #family(name: string): Draft {
    let family = this.families.get(name);
    if (!family) this.families.set(name, (family = { name, type: 'untyped', help: '', samples: [] }));
    return family;
  }

  #fail(what: string): never {
    throw new Error(`line ${this.#line} has ${what}`);
  }
}
