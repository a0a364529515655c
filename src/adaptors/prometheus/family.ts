import type { Distribution } from '../../jmx/distribution';
import { LongText } from '../../server/rpc/long-text';
import { DistinctTexts } from './distinct';
import { escaped, type Labels } from './labels';
import { type Format, type Metric, TYPE_SUFFIX } from './metric';

export function numberText(value: number): string {
  return value === Infinity ? '+Inf' : value === -Infinity ? '-Inf' : `${value}`;
}

/** The series of one metric, which must stand together. */
export class Family {
  readonly samples = new LongText();
  readonly #series = new DistinctTexts();

  constructor(readonly metric: Metric) {}

  /** False if the family has that series already. Prometheus would drop the second. */
  claim(series: string): boolean {
    return this.#series.add(series);
  }

  add(labels: Labels, value: number): void {
    this.samples.add(`${this.metric.name}${labels.text}${numberText(value)}\n`);
  }

  /** `toBase` converts the bounds and the sum. */
  addHistogram(
    labels: Labels,
    { buckets, sum, count }: Distribution,
    toBase: (value: number) => number,
  ): void {
    const { name } = this.metric;
    for (const bucket of buckets) {
      const converted = toBase(bucket.bound);
      // Queries spell a bound out, so a conversion must leave no rounding error in it.
      const bound = converted === bucket.bound ? converted : Number(converted.toPrecision(15));
      this.samples.add(`${name}_bucket${labels.upTo(numberText(bound))}${bucket.count}\n`);
    }
    this.samples.add(
      `${name}_sum${labels.text}${numberText(toBase(sum))}\n${name}_count${labels.text}${count}\n`,
    );
  }
}

/** The lines before a family's samples. `isTaken` tells whether another family has a name. */
export function headerOf(metric: Metric, format: Format, isTaken: (name: string) => boolean): string {
  const { name, type } = format === 'text' ? inText(metric) : inOpenMetrics(metric, isTaken);
  const help = escaped(metric.help, format === 'text' ? /[\\\n]/g : undefined);
  return `${help && `# HELP ${name} ${help}\n`}# TYPE ${name} ${type}\n`;
}

function inText({ name, type }: Metric): { name: string; type: string } {
  return { name, type: type === 'info' ? 'gauge' : type };
}

/** A series has one name in both formats. Where OpenMetrics would want another, it is the type that gives way. */
function inOpenMetrics(
  { name, type }: Metric,
  isTaken: (name: string) => boolean,
): { name: string; type: string } {
  const suffix = TYPE_SUFFIX[type];
  if (!suffix) return { name, type: type === 'untyped' ? 'unknown' : type };
  const stem = name.slice(0, -suffix.length);
  const rival = type === 'counter' ? `${stem}_created` : `${stem}_total`;
  if (stem && name.endsWith(suffix) && !isTaken(stem) && !isTaken(rival)) return { name: stem, type };
  return { name, type: type === 'info' ? 'gauge' : 'unknown' };
}
