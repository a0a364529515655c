import type { VNode } from 'preact';
import { useEffect, useRef, useState } from 'preact/hooks';
import uPlot from 'uplot';
import type { Series } from '../agent/series';
import { useSignal } from '../agent/signal';
import { themeChanged } from './theme';
import { formatNumber, formatTime } from './format';

interface Props {
  title: string;
  series: Series;
  /** One for each column. */
  labels: string[];
  units?: string | undefined;
}

const HEIGHT = 140;
const SHORTEST_SPAN = 30;
const BINARY_STEPS = Array.from({ length: 54 }, (_, power) => 2 ** power);

/** A live line chart. Its legend gives the latest values, or those under the pointer. */
export function Chart({ title, series, labels, units }: Props): VNode {
  const figure = useRef<HTMLElement>(null);
  const plot = useRef<uPlot | undefined>(undefined);
  const [pointed, setPointed] = useState<number | undefined>(undefined);

  useEffect(() => {
    const box = figure.current!.querySelector<HTMLElement>('.plot')!;
    const options = optionsOf(figure.current!, box, units, setPointed);
    const made = (plot.current = new uPlot(options, [[], ...labels.map(() => [])], box));
    const sizes = new ResizeObserver(() => made.setSize({ width: box.clientWidth, height: HEIGHT }));
    sizes.observe(box);
    return () => {
      sizes.disconnect();
      made.destroy();
    };
  }, [series, units]);
  useEffect(() => {
    plot.current?.setData([[...series.times], ...series.columns.map((column) => [...column])]);
  }, [series, units, series.times.at(-1), useSignal(themeChanged)]);

  const at = pointed ?? series.times.length - 1;
  return (
    <figure class="chart" ref={figure} aria-label={title}>
      <figcaption>
        <span class="chart-title">
          {title}{' '}
          {pointed !== undefined && <span class="muted">{formatTime((series.times[at] ?? 0) * 1000)}</span>}
        </span>
        {labels.map((label, index) => {
          const value = series.columns[index]![at];
          return (
            <span key={label} class="legend">
              <i class={`swatch swatch-${index}`} />
              <span class="muted">{label}</span>{' '}
              <b>{typeof value === 'number' ? formatNumber(value, units) : '–'}</b>
            </span>
          );
        })}
      </figcaption>
      <div class="plot" aria-hidden="true" />
    </figure>
  );
}

/** A canvas knows no CSS, so each drawing takes its colours from the elements around it, and follows the theme. */
function optionsOf(
  figure: Element,
  box: Element,
  units: string | undefined,
  point: (at: number | undefined) => void,
): uPlot.Options {
  const axis: uPlot.Axis = {
    stroke: () => getComputedStyle(box).color,
    font: `11px ${getComputedStyle(box).fontFamily}`,
    ticks: { show: false },
    grid: { stroke: () => getComputedStyle(box).borderTopColor, width: 1 },
  };
  const lines = [...figure.querySelectorAll('.swatch')].map((swatch, index): uPlot.Series => {
    const stroke = (): string => getComputedStyle(swatch).color;
    const fill = (): string => stroke().replace(/^rgb\((.*)\)$/, 'rgba($1, 0.1)');
    return { stroke, width: 1.5, points: { show: false }, ...(index === 0 && { fill }) };
  });
  return {
    width: box.clientWidth,
    height: HEIGHT,
    padding: [8, 8, 0, 0],
    legend: { show: false },
    cursor: { y: false, drag: { x: false, y: false } },
    hooks: { setCursor: [({ cursor }) => point(cursor.idx ?? undefined)] },
    series: [{}, ...lines],
    scales: {
      x: { range: (_, from, to) => (to ? [Math.min(from, to - SHORTEST_SPAN), to] : [null, null]) },
      y: {
        range: (_, least, most) => [
          Math.min(0, least * 1.15),
          most > 0 ? most * 1.15 : units === 'ratio' ? 0.01 : 1,
        ],
      },
    },
    axes: [
      {
        ...axis,
        size: 24,
        space: 90,
        grid: { show: false },
        values: (_, times) => times.map((time) => formatTime(time * 1000)),
      },
      {
        ...axis,
        space: 28,
        size: (_, texts) => Math.max(56, ...(texts ?? []).map((text) => text.length * 6.5 + 12)),
        values: (_, values) => values.map((value) => formatNumber(value, units)),
        ...(units === 'bytes' && { incrs: BINARY_STEPS }),
      },
    ],
  };
}
