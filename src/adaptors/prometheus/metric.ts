export type Format = 'text' | 'openMetrics';
export type MetricType = 'counter' | 'gauge' | 'histogram' | 'summary' | 'info' | 'untyped';

/** A metric. Its name is that of the text format, so a counter's has its `_total`. */
export interface Metric {
  readonly name: string;
  readonly type: MetricType;
  readonly help: string;
}

/** An application's own metrics. A prom-client registry is one. */
export interface MetricsSource {
  /** Called at each scrape. Gives Prometheus's text format, or OpenMetrics. */
  metrics(): string | Promise<string>;
}

const SAMPLE_SUFFIXES: Partial<Record<MetricType, string[]>> = {
  histogram: ['_bucket', '_sum', '_count'],
  summary: ['_sum', '_count'],
};

/** What OpenMetrics leaves out of a family's name. */
export const TYPE_SUFFIX: Partial<Record<MetricType, string>> = { counter: '_total', info: '_info' };

/** Its own name, and those of its samples. */
export function namesOf({ name, type }: Metric): string[] {
  return [name, ...(SAMPLE_SUFFIXES[type] ?? []).map((suffix) => name + suffix)];
}
