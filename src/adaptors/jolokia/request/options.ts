import { badRequest } from './faults';

/** Jolokia's processing parameters. A limit of 0 is none. */
export interface Options {
  readonly maxDepth: number;
  readonly maxCollectionSize: number;
  readonly maxObjects: number;
  readonly ignoreErrors: boolean;
  readonly canonicalNaming: boolean;
  readonly includeRequest: boolean;
  readonly listCache: boolean;
  readonly listKeys: boolean;
  /** In seconds since 1970. */
  readonly ifModifiedSince: number;
  readonly serializeLong: 'number' | 'string';
}

export const DEFAULT_OPTIONS: Options = {
  maxDepth: 0,
  maxCollectionSize: 0,
  maxObjects: 0,
  ignoreErrors: false,
  canonicalNaming: true,
  includeRequest: true,
  listCache: false,
  listKeys: false,
  ifModifiedSince: 0,
  serializeLong: 'number',
};

/** `base`, with what a query or a `config` gives. Other keys are ignored, as Jolokia ignores those that it does not know. */
export function optionsWith(base: Options, given: Readonly<Record<string, unknown>>): Options {
  const entries = Object.entries(base).map(([key, fallback]) => {
    const value = given[key] ?? fallback;
    const text = typeof value === 'object' ? '' : String(value as string);
    if (typeof fallback === 'boolean') return [key, /^(true|yes|on|1)$/i.test(text)];
    if (key === 'serializeLong') return [key, text.toLowerCase() === 'string' ? 'string' : 'number'];
    if (!/^\d{1,15}$/.test(text)) throw badRequest(`${key} must be a whole number`);
    return [key, Number(text)];
  });
  return Object.fromEntries(entries) as Options;
}
