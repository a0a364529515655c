import type { Scalar } from './property-value';

/** Felix's letter for each Java type. */
export const TYPE_NAMES = {
  T: 'String',
  I: 'Integer',
  L: 'Long',
  F: 'Float',
  D: 'Double',
  X: 'Byte',
  S: 'Short',
  C: 'Character',
  B: 'Boolean',
} as const;

export type ScalarType = keyof typeof TYPE_NAMES;

const INTEGER_BITS = { X: 8, S: 16, I: 32, L: 64 };
const INTEGER = /^[+-]?\d{1,40}$/;
const DECIMAL = /^[+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:e[+-]?\d+)?$/i;
const NOT_FINITE = /^(?:NaN|-?Infinity)$/;
const view = new DataView(new ArrayBuffer(8));

/** The value that `text` spells, if it fits the type. What a JSON number cannot hold stays a string. */
export function scalarOf(text: string, type: ScalarType): Scalar | undefined {
  if (type === 'T') return text;
  if (type === 'C') return text.length === 1 ? text : undefined;
  const word = text.trim();
  if (type === 'B') return /^(?:true|false)$/i.test(word) ? word.length === 4 : undefined;
  if (type === 'F' || type === 'D') {
    if (NOT_FINITE.test(word)) return word;
    const number = DECIMAL.test(word) ? Number(word) : NaN;
    return Number.isFinite(type === 'F' ? Math.fround(number) : number) ? number : undefined;
  }
  if (!INTEGER.test(word)) return undefined;
  const integer = BigInt(word);
  if (BigInt.asIntN(INTEGER_BITS[type], integer) !== integer) return undefined;
  return Number.isSafeInteger(Number(integer)) ? Number(integer) : String(integer);
}

/** Like `scalarOf`, for a typed file: there a Float or a Double with no point is its IEEE 754 bits. */
export function storedScalarOf(text: string, type: ScalarType): Scalar | undefined {
  if ((type !== 'F' && type !== 'D') || !INTEGER.test(text)) return scalarOf(text, type);
  const bits = scalarOf(text, type === 'F' ? 'I' : 'L');
  if (bits === undefined) return undefined;
  if (type === 'F') view.setInt32(0, Number(bits));
  else view.setBigInt64(0, BigInt(bits));
  const number = type === 'F' ? shortestFloat(view.getFloat32(0)) : view.getFloat64(0);
  return Number.isFinite(number) ? number : String(number);
}

/** The inverse of `storedScalarOf`. */
export function storedText(value: Scalar, type: ScalarType): string {
  const text = String(value);
  return type === 'F' || type === 'D' ? text.replace(/^-?\d+(?=e|$)/, '$&.0') : text;
}

/** 0.1 rather than 0.10000000149011612. */
function shortestFloat(float: number): number {
  for (let digits = 6; digits <= 9; digits++) {
    const short = Number(float.toPrecision(digits));
    if (Math.fround(short) === float) return short;
  }
  return float;
}
