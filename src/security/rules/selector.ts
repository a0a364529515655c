import { wholeMatch } from '../../settings/java-regex';
import { quoted } from '../../base/printable';
import { messageOf } from '../../base/thrown';

/** The left side of a rule: `name(signature)["exact",/regex/]`. */
export interface Selector {
  /** May start or end with `*`, and then stands alone. */
  readonly name: string;
  /** Java type names, joined by commas. */
  readonly signature: string | undefined;
  readonly args: readonly (string | RegExp)[] | undefined;
  /** Each of `args` as it was written, with its marks. */
  readonly written: readonly string[];
}

const NAME = /^\s*([^\s()[\]",=:]+)/;
const WILDCARD = /^\*?[^*]*\*?$/;
const SIGNATURE = /^\s*\(([^()=]*)\)/;
const TYPE = /^[\w$.[\];]+$/;
/** The test that every argument passes. */
export const ANY = /^/;

/** Reads the selector at the start of `text`, and gives what follows it. Throws a `SyntaxError`. */
export function readSelector(text: string): { selector: Selector; rest: string } {
  const named = NAME.exec(text);
  if (!named) throw new SyntaxError('a rule starts with the name of an operation');
  const name = named[1]!;
  let rest = text.slice(named[0].length);
  const signed = SIGNATURE.exec(rest);
  const types = signed ? typesIn(signed[1]!) : undefined;
  rest = rest.slice(signed?.[0].length);
  let args: Selector['args'];
  let written: string[] = [];
  if (rest.trimStart().startsWith('[')) {
    [written, rest] = readArguments(rest.trimStart().slice(1).trimStart());
    args = written.map((test) => (test.startsWith('"') ? test.slice(1, -1) : compile(test.slice(1, -1))));
  }
  if (!WILDCARD.test(name)) throw new SyntaxError('a * may only start or end a name');
  if (name.includes('*') && (types || args))
    throw new SyntaxError('a name with a * takes no signature or arguments');
  if (types && args && types.length !== args.length) {
    throw new SyntaxError(
      `the signature has ${types.length} types, but the rule tests ${args.length} arguments`,
    );
  }
  return { selector: { name, signature: types?.join(','), args, written }, rest };
}

function typesIn(list: string): string[] {
  const types = list.trim() === '' ? [] : list.split(',').map((type) => type.trim());
  const bad = types.find((type) => !TYPE.test(type));
  if (bad !== undefined) throw new SyntaxError(`${quoted(bad)} is not a Java type name`);
  return types;
}

function readArguments(text: string): [args: string[], rest: string] {
  const args: string[] = [];
  if (text.startsWith(']')) return [args, text.slice(1)];
  for (let rest = text; args.length < 255;) {
    const mark = rest[0];
    // There are no escapes: an argument ends at the first mark that a comma or the bracket follows.
    const end = mark === '"' ? /"\s*([,\]])/.exec(rest.slice(1)) : /\/\s*([,\]])/.exec(rest.slice(1));
    if ((mark !== '"' && mark !== '/') || !end) break;
    args.push(rest.slice(0, end.index + 2));
    rest = rest.slice(end.index + 1 + end[0].length);
    if (end[1] === ']') return [args, rest];
    rest = rest.trimStart();
  }
  throw new SyntaxError('arguments are written as ["exact"] or [/regex/], with commas between them');
}

function compile(pattern: string): RegExp {
  try {
    // The usual filler need not read an argument of megabytes.
    return pattern === '.*' ? ANY : wholeMatch(pattern);
  } catch (error) {
    throw new SyntaxError(`${quoted(pattern)} is not a regular expression: ${messageOf(error)}`);
  }
}
