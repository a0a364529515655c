import type { VNode } from 'preact';

type Rows = Record<string, Record<string, unknown>>;

const MOST_COLUMNS = 7;

/** The columns of a value whose items are two or more objects with the same few keys. */
export function columnsOf(value: object): string[] | undefined {
  const items: unknown[] = Object.values(value);
  const keysOf = (item: unknown): string[] =>
    typeof item === 'object' && item && !Array.isArray(item) ? Object.keys(item) : [];
  const columns = keysOf(items[0]);
  const fits = items.length > 1 && columns.length > 0 && columns.length <= MOST_COLUMNS;
  return fits && items.every((item) => JSON.stringify(keysOf(item)) === JSON.stringify(columns))
    ? columns
    : undefined;
}

interface Props {
  /** A value for which `columnsOf` gives `columns`. */
  rows: object;
  /** The keys of the rows to show. */
  indexes: string[];
  columns: string[];
  cell: (value: unknown, path: string[]) => VNode;
}

export function Table({ rows, indexes, columns, cell }: Props): VNode {
  const named = !Array.isArray(rows);
  return (
    <div class="table" tabIndex={0}>
      <table>
        <thead>
          <tr>
            {named && <td />}
            {columns.map((column) => (
              <th key={column} scope="col">
                {column}
              </th>
            ))}
          </tr>
        </thead>
        <tbody>
          {indexes.map((index) => (
            <tr key={index}>
              {named && <th scope="row">{index}</th>}
              {columns.map((column) => (
                <td key={column}>{cell((rows as Rows)[index]![column], [index, column])}</td>
              ))}
            </tr>
          ))}
        </tbody>
      </table>
    </div>
  );
}
