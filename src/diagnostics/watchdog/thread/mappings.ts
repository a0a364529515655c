// Looks up one position in a source map. Node's `SourceMap` first makes an array for every mapping, which for a
// large bundle takes hundreds of megabytes from a process that is already in trouble. This keeps none.

export interface SourceMap {
  readonly sourceRoot?: string;
  readonly sources?: readonly (string | null)[];
  readonly names?: readonly string[];
  readonly mappings?: string;
  /** An index map has these in place of the rest. */
  readonly sections?: readonly { offset: { line: number; column: number }; map: SourceMap }[];
}

/** Lines and columns count from 0. */
export interface Origin {
  readonly source: string;
  readonly line: number;
  readonly column: number;
  readonly name: string | undefined;
  /** Whether the mapping begins at the very column that was asked for. */
  readonly exact: boolean;
}

const DIGITS = new Int8Array(128).fill(-1);
for (const [value, code] of Buffer.from(
  'ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/',
).entries())
  DIGITS[code] = value;
const SEMICOLON = ';'.charCodeAt(0);
const CONTINUES = 32;

/** By the last mapping on that line that begins at the column or before it. */
export function originOf(map: SourceMap, line: number, column: number): Origin | undefined {
  if (map.sections) {
    const section = map.sections.findLast(
      ({ offset }) => offset.line < line || (offset.line === line && offset.column <= column),
    );
    if (!section) return undefined;
    const { offset } = section;
    return originOf(section.map, line - offset.line, offset.line === line ? column - offset.column : column);
  }
  const [start, index, sourceLine, sourceColumn, name] = segmentAt(map.mappings ?? '', line, column) ?? [];
  const source = index === undefined ? undefined : map.sources?.[index];
  if (typeof source !== 'string') return undefined;
  const named = name === undefined ? undefined : map.names?.[name];
  return {
    source: map.sourceRoot ? `${map.sourceRoot.replace(/\/$/, '')}/${source}` : source,
    line: sourceLine!,
    column: sourceColumn!,
    name: typeof named === 'string' ? named : undefined,
    exact: start === column,
  };
}

/** A segment has 1, 4 or 5 numbers in base 64, each relative to the last of its kind. The first restarts on each line. */
function segmentAt(mappings: string, line: number, column: number): number[] | undefined {
  const fields = [0, 0, 0, 0, 0];
  let found: number[] | undefined;
  let [current, count, value, shift] = [0, 0, 0, 0];
  for (let at = 0; at <= mappings.length && current <= line; at++) {
    const code = at < mappings.length ? mappings.charCodeAt(at) : SEMICOLON;
    const digit = DIGITS[code] ?? -1;
    if (digit >= 0) {
      value |= (digit % CONTINUES) << shift;
      shift += 5;
      if (digit >= CONTINUES) continue;
      if (count < fields.length) fields[count++]! += value & 1 ? -(value >>> 1) : value >>> 1;
      value = shift = 0;
      continue;
    }
    if (current === line && count > 0) {
      if (fields[0]! > column) break;
      found = count < 4 ? undefined : fields.slice(0, count);
    }
    count = 0;
    if (code === SEMICOLON) [current, fields[0]] = [current + 1, 0];
  }
  return found;
}
