import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import { MASK } from '../../secrets/mask';
import { Button } from './button';
import { counted, formatNumber } from './format';
import { Icon } from './icon';
import { useFirst } from './more';
import { columnsOf, Table } from './table';

export type Path = readonly string[];

interface Props {
  value: unknown;
  units?: string | undefined;
  /** Whether a nested value starts unfolded. */
  open?: boolean;
  /** A control to put beside each nested number. */
  besideNumber?: ((path: Path) => VNode) | undefined;
  path?: Path;
}

const LONGEST_TEXT = 600;
const LONGEST_PREVIEW = 90;

export const isNested = (value: unknown): value is Record<string, unknown> =>
  typeof value === 'object' && value !== null;

/** Any JSON value, for reading. */
export function Value(props: Props): VNode {
  const { value, units, besideNumber, path = [] } = props;
  if (isNested(value)) {
    if (Object.keys(value).length > 0) return <Nested {...props} value={value} />;
    return <span class="nothing">{Array.isArray(value) ? 'empty list' : 'empty object'}</span>;
  }
  if (typeof value === 'string') return <Text text={value} />;
  if (typeof value !== 'number')
    return (
      <span class={typeof value === 'boolean' ? 'value' : 'nothing'}>{JSON.stringify(value ?? null)}</span>
    );
  return (
    <span class="value number" title={units && `${value} ${units}`}>
      {numberText(value, units)}
      {path.length > 0 && besideNumber?.(path)}
    </span>
  );
}

/** A number without a unit may be a port or an id, so it stays as it is. */
function numberText(value: number, units: string | undefined): string {
  return units ? formatNumber(value, units) : String(value);
}

function Text({ text }: { text: string }): VNode {
  const [whole, setWhole] = useState(false);
  if (text === '') return <span class="nothing">empty text</span>;
  const cut = !whole && text.length > LONGEST_TEXT;
  return (
    <span class="value" title={text === MASK ? 'Hidden from your role' : undefined}>
      {cut ? `${text.slice(0, LONGEST_TEXT)}… ` : text}
      {cut && <Button onClick={() => setWhole(true)}>Show all {counted(text.length, 'character')}</Button>}
    </span>
  );
}

function Nested({
  value,
  units,
  open: startsOpen = false,
  besideNumber,
  path = [],
}: Props & { value: Record<string, unknown> }): VNode {
  const [open, setOpen] = useState(startsOpen);
  const keys = Object.keys(value);
  const [shown, more] = useFirst(keys, 100);
  const size = counted(keys.length, Array.isArray(value) ? 'item' : 'field');
  const columns = open ? columnsOf(value) : undefined;
  const inner = (item: unknown, steps: Path): VNode => (
    <Value value={item} units={units} besideNumber={besideNumber} path={[...path, ...steps]} />
  );
  return (
    <div class="nested">
      <button type="button" class="fold" aria-expanded={open} onClick={() => setOpen(!open)}>
        <Icon name="chevron" />
        <span class="size">{size}</span>{' '}
        {!open && <span class="preview">{previewOf(value, keys, units)}</span>}
      </button>
      {open && columns && <Table rows={value} indexes={shown} columns={columns} cell={inner} />}
      {open && !columns && (
        <dl>
          {shown.map((key) => (
            <div key={key}>
              <dt>{key}</dt>
              <dd>{inner(value[key], [key])}</dd>
            </div>
          ))}
        </dl>
      )}
      {open && more}
    </div>
  );
}

function previewOf(value: Record<string, unknown>, keys: string[], units: string | undefined): string {
  const parts = keys.slice(0, 8).map((key) => {
    const item = value[key];
    if (isNested(item)) return Array.isArray(value) ? '{…}' : key;
    const text = typeof item === 'number' ? numberText(item, units) : String(item);
    return Array.isArray(value) ? text : `${key}: ${text}`;
  });
  const text = parts.join(', ');
  return text.length > LONGEST_PREVIEW || keys.length > 8 ? `${text.slice(0, LONGEST_PREVIEW)}…` : text;
}
