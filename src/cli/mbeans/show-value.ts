import type { Output } from '../core/output';

/** A value on one line: text as it is, anything else as JSON. */
export function inline(value: unknown): string {
  return typeof value === 'string' ? value : JSON.stringify(value ?? null);
}

/** A value for people: a list has a line for each item, and an object one for each key. */
export function showValue(out: Output, value: unknown, indent = ''): void {
  if (!isNested(value)) return out.value(inline(value));
  if (Array.isArray(value)) {
    value.forEach((item: unknown, index) => {
      if (!isNested(item)) return out.line(indent, inline(item));
      out.line(indent, ['dim', `[${index}]`]);
      showValue(out, item, `${indent}   `);
    });
    return;
  }
  for (const [key, item] of Object.entries(value)) {
    if (isNested(item) && Object.keys(item).length > 0) {
      out.line(indent, ['cyan', key], ':');
      showValue(out, item, `${indent}   `);
    } else out.line(indent, ['cyan', key], ` = ${inline(item)}`);
  }
}

function isNested(value: unknown): value is object {
  return typeof value === 'object' && value !== null;
}
