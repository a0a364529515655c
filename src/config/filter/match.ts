import type { Properties, PropertyValue, Scalar } from '../types';
import type { Filter, Test } from './parse';

const INTEGER = /^[+-]?\d{1,40}$/;
const DECIMAL = /^[+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:e[+-]?\d+)?$/i;

/**
 * Keys match in any letter case, and values compare by their type. `longKeys` names the keys whose
 * strings are integers too large for a number.
 */
export function matches(
  filter: Filter,
  properties: Readonly<Properties>,
  longKeys?: ReadonlySet<string>,
): boolean {
  let byLowerCase: Map<string, string> | undefined;
  const ownKey = (key: string): string | undefined => {
    if (Object.hasOwn(properties, key)) return key;
    byLowerCase ??= new Map(Object.keys(properties).map((own) => [own.toLowerCase(), own]));
    return byLowerCase.get(key.toLowerCase());
  };
  const holds = (part: Filter): boolean => {
    if ('operands' in part) {
      if (part.operator === '&') return part.operands.every(holds);
      return part.operands.some(holds) === (part.operator === '|');
    }
    const key = ownKey(part.key);
    return key !== undefined && passes(part, properties[key]!, longKeys?.has(key) === true);
  };
  return holds(filter);
}

function passes(test: Test, value: PropertyValue, long: boolean): boolean {
  const { operator, parts } = test;
  if (operator === '*' && parts.length === 2 && parts[0] === '' && parts[1] === '') return true;
  if (Array.isArray(value)) return value.some((item) => passes(test, item, long));
  if (operator === '*') return typeof value === 'string' && !long && fitsPattern(value, parts);
  const operand = parts[0]!;
  if (typeof value === 'string' && !long) {
    return operator === '~=' ? loosely(value) === loosely(operand) : compare(operator, value, operand);
  }
  return compareTyped(operator, value, operand.trim(), long);
}

function compareTyped(operator: string, value: Scalar, operand: string, long: boolean): boolean {
  if (typeof value === 'boolean') return value === (operand.toLowerCase() === 'true');
  if (typeof value === 'number' && !long)
    return DECIMAL.test(operand) && compare(operator, value, Number(operand));
  return (
    INTEGER.test(operand) && INTEGER.test(String(value)) && compare(operator, BigInt(value), BigInt(operand))
  );
}

function compare<T extends string | number | bigint>(operator: string, value: T, operand: T): boolean {
  return operator === '<=' ? value <= operand : operator === '>=' ? value >= operand : value === operand;
}

/** The earliest place for each part is always the best, so nothing is tried twice. */
function fitsPattern(value: string, parts: readonly string[]): boolean {
  const first = parts[0]!;
  const last = parts.at(-1)!;
  if (!value.startsWith(first) || !value.endsWith(last)) return false;
  let at = first.length;
  for (let index = 1; index < parts.length - 1; index++) {
    const found = value.indexOf(parts[index]!, at);
    if (found < 0) return false;
    at = found + parts[index]!.length;
  }
  return at <= value.length - last.length;
}

function loosely(text: string): string {
  return text.replace(/\s+/g, '').toLowerCase();
}
