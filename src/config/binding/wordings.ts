// What a breach says was expected, in words that give no secret away.
import { didYouMean } from '../../base/nearest';
import { printable, quoted } from '../../base/printable';
import type { Violation } from '../../jmx/info';
import { type Field, shapeOf } from '../../jmx/model/shape';
import type { Resolved } from '../../properties/placeholders/resolve';
import type { Part } from './conform';

/** The keyword of JSON Schema that holds each constraint's bound. */
const BOUNDS = new Map([
  ['min', 'minimum'],
  ['max', 'maximum'],
  ['minLength', 'minLength'],
  ['maxLength', 'maxLength'],
  ['arrayMinSize', 'minItems'],
  ['arrayMaxSize', 'maxItems'],
]);

/** For a caller and for the log. A constraint's own message may quote any field's value. */
export function wordingsOf(
  { name, model }: Field,
  key: string,
  part: Part,
  violation: Violation,
  resolved: Resolved | undefined,
): [shown: string, logged: string] {
  const { path, message } = violation;
  const valueOf = (each: string): string => String(resolved?.values.get(each) ?? '');
  const own = valueOf(key);
  const misfit = path === [name, ...part.steps].join('.') && message === `${path} must be ${part.type.words}`;
  const expected = misfit ? `must be ${part.type.words}` : ruleOf(part, violation);
  const safe = `${quoted([key, ...part.steps].join('.'))} ${expected}`;
  // A secret that the caller wrote into this key does not count, or the wording would confirm a guess.
  const quotesSecret = [...(resolved?.secretKeys ?? [])]
    .map(valueOf)
    .some((secret) => !own.includes(secret) && message.includes(secret));
  if (model.secret || resolved?.secretKeys.has(key) || (!misfit && quotesSecret)) return [safe, safe];
  const shown = printable(key === name ? message : `${quoted(key)}: ${message}`);
  return [shown, !misfit && own !== '' && message.includes(own.trim()) ? safe : shown];
}

/** From the class alone. */
function ruleOf({ steps, type, field }: Part, { path, constraint }: Violation): string {
  const names = constraint === 'whitelistValidation' && shapeOf(type)?.fields.map(({ name }) => name);
  if (names) return `has a key that is no field${didYouMean(path.slice(path.lastIndexOf('.') + 1), names)}`;
  const keyword = steps.length > 0 ? BOUNDS.get(constraint) : undefined;
  const bound = keyword && (field.model.schema() as Record<string, unknown>)[keyword];
  return `breaks the constraint ${constraint}${typeof bound === 'number' ? ` ${bound}` : ''}`;
}
