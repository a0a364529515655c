// How configurations look on a terminal.
import type { Diff, PropertyValue } from '../../client';
import { textOf } from '../../properties/property-value';
import type { Output } from '../core/output';

export function printProperties(out: Output, properties: Iterable<[string, PropertyValue]>): void {
  for (const [key, value] of [...properties].sort(([a], [b]) => (a < b ? -1 : 1))) {
    out.line('   ', ['cyan', key], ` = ${textOf(value)}`);
  }
}

export function printDiff(out: Output, diff: Diff, indent = ''): void {
  for (const { key, before, after } of diff) {
    if (before !== null) out.line(indent, ['red', `- ${key} = ${textOf(before as PropertyValue)}`]);
    if (after !== null) out.line(indent, ['green', `+ ${key} = ${textOf(after as PropertyValue)}`]);
  }
}
