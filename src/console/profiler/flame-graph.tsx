import type { VNode } from 'preact';
import { useLayoutEffect, useMemo, useRef, useState } from 'preact/hooks';
import { type Call, type Callee, placeOf, type Profile } from '../../diagnostics/profile/call-tree';
import { formatNumber } from '../ui/format';

const ROW = 20;
/** Of the graph's width. A narrower call is drawn once its caller is zoomed into. */
const NARROWEST = 0.002;
const NAMED = 0.02;
/** The rows in view below the last named call. Thin towers beyond them are scrolled to. */
const SPARE_ROWS = 3.5;
const ORIGINS = { own: 'Application', library: 'Dependency', runtime: 'Node and V8' };
const TINTS = 4;

interface Box {
  readonly call: Call;
  readonly depth: number;
  readonly left: number;
  readonly width: number;
}

interface Props {
  profile: Profile;
  /** The call that takes the whole width. */
  zoomed: Call;
  onZoom: (call: Call) => void;
  /** Undefined without a search. */
  matches: ((callee: Callee) => boolean) | undefined;
}

/** Callers stand above what they call, and each is as wide as what it took. */
export function FlameGraph({ profile: { root, units }, zoomed, onZoom, matches }: Props): VNode {
  const boxes = useMemo(() => layOut(zoomed), [zoomed]);
  const [pointed, setPointed] = useState<Call | undefined>(undefined);
  const graph = useRef<HTMLDivElement>(null);
  const nameOf = (call: Call): string => (call === root ? 'all' : call.callee.function);
  const amount = (value: number): string =>
    `${formatNumber(value, units)} (${formatNumber(value / root.total, 'ratio')})`;
  const focus = (call: Call | undefined): void => {
    const at = boxes.findIndex((box) => box.call === call);
    (graph.current!.children[at] as HTMLElement | undefined)?.focus();
  };
  useLayoutEffect(() => {
    // A zoom puts other calls in the elements.
    if (graph.current!.contains(document.activeElement) || pointed) focus(zoomed);
  }, [zoomed]);

  const drawn = useMemo(() => {
    function move(event: KeyboardEvent, { call, depth }: Box): void {
      const row = boxes.filter((box) => box.depth === depth).map((box) => box.call);
      const targets: Record<string, Call | undefined> = {
        ArrowUp: call.parent,
        ArrowDown: boxes.find((box) => box.call.parent === call)?.call,
        ArrowLeft: row[row.indexOf(call) - 1],
        ArrowRight: row[row.indexOf(call) + 1],
      };
      if (event.key === 'Escape') onZoom(root);
      if (!(event.key in targets)) return;
      event.preventDefault();
      focus(targets[event.key]);
    }
    return boxes.map((box, at) => {
      const { call, depth, left, width } = box;
      const state = matches && (call !== root && matches(call.callee) ? 'match' : 'faded');
      return (
        <button
          key={at}
          type="button"
          class={`call ${originOf(call.callee)} tint-${tintOf(call.callee)} ${state ?? ''}`}
          style={{ top: `${depth * ROW}px`, left: `${left * 100}%`, width: `${width * 100}%` }}
          tabIndex={call === zoomed ? 0 : -1}
          aria-label={`${nameOf(call)}, ${amount(call.total)}`}
          aria-current={call === zoomed && call !== root}
          onClick={() => onZoom(call)}
          onPointerEnter={() => setPointed(call)}
          onFocus={() => setPointed(call)}
          onKeyDown={(event) => move(event, box)}
        >
          {width > NAMED && nameOf(call)}
        </button>
      );
    });
  }, [boxes, matches]);

  const shown = pointed ?? zoomed;
  const rowsOf = (least: number): number =>
    boxes.reduce((most, { depth, width }) => (width > least ? Math.max(most, depth + 1) : most), 0);
  const rows = rowsOf(0);
  return (
    <figure class="card flame" aria-label="Flame graph">
      <div
        class="calls"
        style={{ height: `${Math.min(rows, rowsOf(NAMED) + SPARE_ROWS) * ROW}px` }}
        onPointerLeave={() => setPointed(undefined)}
      >
        <div ref={graph} style={{ height: `${rows * ROW}px` }}>
          {drawn}
        </div>
      </div>
      <figcaption>
        <div class="pointed">
          <p>
            <code>{nameOf(shown)}</code> <span class="muted">{placeOf(shown.callee)}</span>
          </p>
          <p class="muted">
            {amount(shown.total)} in all, {amount(shown.self)} by itself
          </p>
        </div>
        <p class="origins hint">
          {Object.entries(ORIGINS).map(([origin, title]) => (
            <span key={origin} class={origin}>
              {title}
            </span>
          ))}
        </p>
      </figcaption>
    </figure>
  );
}

/** The callers of `zoomed` keep their rows, as the way back. */
function layOut(zoomed: Call): Box[] {
  const callers: Call[] = [];
  for (let call = zoomed.parent; call; call = call.parent) callers.unshift(call);
  const boxes: Box[] = callers.map((call, depth) => ({ call, depth, left: 0, width: 1 }));
  const place = (call: Call, depth: number, left: number): void => {
    const width = call.total / zoomed.total;
    if (width < NARROWEST) return;
    boxes.push({ call, depth, left, width });
    for (const child of call.children) {
      place(child, depth + 1, left);
      left += child.total / zoomed.total;
    }
  };
  place(zoomed, callers.length, 0);
  return boxes;
}

function originOf({ file }: Callee): keyof typeof ORIGINS {
  if (!file || file.startsWith('node:')) return 'runtime';
  return /[/\\]node_modules[/\\]/.test(file) ? 'library' : 'own';
}

/** Tells neighbours apart, and is the same for a function wherever it stands. */
function tintOf({ function: name, line }: Callee): number {
  return (name.length + name.charCodeAt(0) + line) % TINTS;
}
