import type { ComponentChildren, VNode } from 'preact';
import { useId, useLayoutEffect, useRef, useState } from 'preact/hooks';

const ROW_HEIGHT = 30;
const SPARE_ROWS = 8;

export interface RowView {
  readonly content: ComponentChildren;
  readonly title: string;
  /** A row without one is a branch, which `onToggle` opens and closes. */
  readonly href?: string;
  readonly expanded?: boolean;
  /** In a tree: the depth from 1, and the place from 1 among how many siblings. */
  readonly place?: { level: number; position: number; siblings: number };
}

interface Props {
  role: 'tree' | 'listbox';
  label: string;
  count: number;
  viewOf: (index: number) => RowView;
  /** The index of the row whose page is open, or -1. */
  selected: number;
  /** When this changes, the list starts afresh at the selected row, or at the top. */
  scope: string;
  onToggle?: (index: number) => void;
}

/** A list or tree of any length. Only the rows in sight are in the document, and it is one stop for Tab. */
export function Rows({ role, label, count, viewOf, selected, scope, onToggle }: Props): VNode {
  const box = useRef<HTMLDivElement>(null);
  const id = useId();
  const [top, setTop] = useState(0);
  const [cursor, setCursor] = useState(0);
  const active = Math.min(cursor, count - 1);

  function moveTo(wanted: number): void {
    const index = Math.max(0, Math.min(count - 1, wanted));
    const element = box.current!;
    const least = (index + 1) * ROW_HEIGHT - (element.clientHeight || innerHeight);
    element.scrollTop = Math.max(least, Math.min(element.scrollTop, index * ROW_HEIGHT));
    setTop(element.scrollTop);
    setCursor(index);
  }
  useLayoutEffect(() => moveTo(selected), [scope]);

  function press(event: KeyboardEvent): void {
    const { href, expanded, place } = viewOf(active);
    const page = Math.floor(box.current!.clientHeight / ROW_HEIGHT);
    const moves: Record<string, number> = {
      ArrowDown: 1,
      ArrowUp: -1,
      PageDown: page,
      PageUp: -page,
      Home: -count,
      End: count,
    };
    const { key } = event;
    if (event.altKey || event.ctrlKey || event.metaKey) return;
    if (key in moves) moveTo(active + moves[key]!);
    else if (key === 'Enter' || key === ' ') {
      if (href) location.hash = href;
      else onToggle?.(active);
    } else if (key === 'ArrowRight' && expanded) moveTo(active + 1);
    else if (key === (expanded ? 'ArrowLeft' : 'ArrowRight') && !href) onToggle?.(active);
    else if (key === 'ArrowLeft' && place && place.level > 1) {
      let parent = active;
      while (viewOf(parent).place!.level >= place.level) parent--;
      moveTo(parent);
    } else return;
    event.preventDefault();
  }

  const first = Math.max(0, Math.min(count - 1, Math.floor(top / ROW_HEIGHT)) - SPARE_ROWS);
  const last = Math.min(
    count,
    first + Math.ceil(Math.max(screen.height, innerHeight) / ROW_HEIGHT) + 2 * SPARE_ROWS,
  );
  const indexes = Array.from({ length: last - first }, (_, at) => first + at);
  // A screen reader follows the active row, so that one stays in the document.
  if (active < first) indexes.unshift(active);
  if (active >= last) indexes.push(active);

  return (
    <div
      ref={box}
      class="rows"
      role={role}
      aria-label={label}
      aria-activedescendant={`${id}-${active}`}
      tabIndex={0}
      onScroll={(event) => setTop(event.currentTarget.scrollTop)}
      onKeyDown={press}
    >
      <div style={{ height: `${count * ROW_HEIGHT}px` }}>
        {indexes.map((index) => {
          const { content, title, href, expanded, place } = viewOf(index);
          const attributes = {
            id: `${id}-${index}`,
            class: `row ${index === active ? 'active' : ''}`,
            style: {
              top: `${index * ROW_HEIGHT}px`,
              height: `${ROW_HEIGHT}px`,
              '--depth': (place?.level ?? 1) - 1,
            },
            role: role === 'tree' ? ('treeitem' as const) : ('option' as const),
            title,
            'aria-selected': index === selected,
            'aria-expanded': expanded,
            'aria-level': place?.level,
            'aria-posinset': place?.position ?? index + 1,
            'aria-setsize': place?.siblings ?? count,
            onClick() {
              setCursor(index);
              box.current!.focus({ preventScroll: true });
              if (!href) onToggle?.(index);
            },
          };
          return href ? (
            <a key={index} {...attributes} href={href} tabIndex={-1}>
              {content}
            </a>
          ) : (
            <div key={index} {...attributes}>
              {content}
            </div>
          );
        })}
      </div>
    </div>
  );
}
