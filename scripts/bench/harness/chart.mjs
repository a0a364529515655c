// Draws the ratios against the peers as an SVG. It brings its own background, so any page can show it.
import { isMet, ratioOf } from './row.mjs';

const [WIDTH, TOP, ROW_HEIGHT, LEFT, RIGHT] = [880, 84, 40, 370, 760];

const STYLE = `
text { font: 14px system-ui, -apple-system, 'Segoe UI', sans-serif; fill: #1f2328 }
.title { font-size: 17px } .title, .value { font-weight: 600 } .small { font-size: 12px; fill: #59636e }
.card { fill: #fff; stroke: #d1d9e0 } .grid { stroke: #e4e8ec } .peer { stroke: #59636e; stroke-dasharray: 4 3 }
.target { stroke: #1f2328; stroke-width: 2 } .met { fill: #4493f8 } .missed { fill: #db8b2c }
@media (prefers-color-scheme: dark) {
  text { fill: #f0f6fc } .small { fill: #9ea7b3 } .card { fill: #0d1117; stroke: #3d444d }
  .grid { stroke: #262c36 } .peer { stroke: #9ea7b3 } .target { stroke: #f0f6fc }
}`;

const escaped = (words) => words.replace(/[&<>]/g, (character) => `&#${character.charCodeAt(0)};`);
const text = (kind, x, y, words, anchor = 'start') =>
  `<text class="${kind}" x="${x}" y="${y}" text-anchor="${anchor}">${escaped(words)}</text>`;
const upright = (kind, x, from, to) => `<line class="${kind}" x1="${x}" x2="${x}" y1="${from}" y2="${to}"/>`;

/** Costs are inverted, so that a longer bar is always better. */
function barOf(row) {
  const { atLeast, atMost } = row.target;
  return {
    caption: row.chart,
    peer: row.peer.label,
    times: atLeast ? ratioOf(row) : 1 / ratioOf(row),
    target: atLeast ?? 1 / atMost,
    met: isMet(row),
  };
}

export function chartOf(rows) {
  const bars = rows.filter((row) => row.chart).map(barOf);
  const most = Math.ceil(Math.max(2, ...bars.flatMap(({ times, target }) => [times, target])));
  const x = (times) => Math.round(LEFT + ((RIGHT - LEFT) * times) / most);
  const bottom = TOP + bars.length * ROW_HEIGHT;
  const height = bottom + 36;
  const step = Math.ceil(most / 8);
  const ticks = Array.from({ length: Math.floor(most / step) + 1 }, (_, n) => n * step);
  const title = 'mbean-agent against its peers';
  return `${[
    `<svg xmlns="http://www.w3.org/2000/svg" width="${WIDTH}" height="${height}" viewBox="0 0 ${WIDTH} ${height}" role="img">`,
    `<title>${title}</title>`,
    `<style>${STYLE}</style>`,
    `<rect class="card" x="0.5" y="0.5" width="${WIDTH - 1}" height="${height - 1}" rx="8"/>`,
    text('title', 24, 36, title),
    text(
      'small',
      24,
      58,
      'Our rate over the peer’s, or its time or memory over ours: longer is better. The dashed line is the peer, and the mark is our target.',
    ),
    ...ticks.flatMap((tick) => [
      upright('grid', x(tick), TOP - 4, bottom),
      text('small', x(tick), bottom + 18, `${tick}×`, 'middle'),
    ]),
    ...bars.flatMap(({ caption, peer, times, target, met }, index) => {
      const y = TOP + index * ROW_HEIGHT;
      return [
        text('caption', 24, y + 15, caption),
        text('small', 24, y + 30, `against ${peer}`),
        `<rect class="${met ? 'met' : 'missed'}" x="${LEFT}" y="${y + 9}" width="${x(times) - LEFT}" height="18" rx="2"/>`,
        upright('target', x(target), y + 5, y + 31),
        text(
          'value',
          x(Math.max(times, target, 1)) + 8,
          y + 23,
          `${times.toFixed(2)}×${met ? '' : ' missed'}`,
        ),
      ];
    }),
    upright('peer', x(1), TOP - 4, bottom),
    '</svg>',
  ].join('\n')}\n`;
}
