// What people write in a properties file that does not mean what it seems to. No value is changed here.
import { quoted } from '../base/printable';
import type { Statement } from './statements';
import { splitTyped } from './typed';
import type { Warnings } from './warnings';

const CONFLICT_MARKER = /^(?:<{7}|>{7}|\|{7})/;
const FOLDED_CONFLICT = /[\r\n]<{7}/;
const FOREIGN_COMMENT = /^(?:\/\/|;|<!--|'(?!.*'$)|--$|\/\*|rem$)/i;
const SHELL_WORD = /^(?:export|set|setx|env|declare|readonly|const|let|var)$/i;
const ASSIGNMENT = /^[\w.$"'-]+(?:[ \t]+[\w.$"'-]+){0,4}[ \t]*=/;
const PLAIN_KEY = /^[A-Za-z_][\w.-]*$/;
export const INVISIBLE = /[\u00a0\u200b-\u200f\u202f\u2060\u3000\ufeff]/;
const STRAY_OPERATOR = /^[=>][ \t]+\S/;
/**
 * A comment's mark after a value. `#fff`, `#12` and `#a, #b` are values, so a `#` with no space after it,
 * like a `;`, counts only after a single word.
 */
const COMMENT_MARKS = [
  /(?:^|[ \t])##{0,9}[ \t]+[^\s%$]/,
  /[ \t]#[ \t]*$/,
  /[ \t]\/\/[ \t]*\p{L}/u,
  /[ \t](?:\/\*|<!--)[ \t]/,
  /^[^\s#]*[^\s#,][ \t]+#(?![\da-f]{3,8}\b)\p{L}/iu,
  /^[^\s;=]+[ \t]+;[ \t]*\p{L}[^;=]*$/u,
];
/** After a separator or a prompt, a final space is meant. */
const MEANT_SPACE = /[,:>|\\]$/;

/** What the file's reader drops from the end of a value. With comments go spaces. */
type Tolerated = 'comments' | 'spaces' | 'nothing';

/** Lines that follow from one slip, and get no warning of their own. */
interface Block {
  /** Whether this statement still belongs to it. */
  readonly takes: (statement: Statement) => boolean;
}

/**
 * Sees a file's statements in order, and warns once of each slip. A line that is no `key = value` may be a piece
 * of a secret, so its warning quotes nothing.
 */
export class Slips {
  readonly #warnings: Warnings;
  readonly #tolerated: Tolerated;
  #block: Block | undefined;
  #previous: Statement | undefined;
  #previousIndent = 0;

  constructor(warnings: Warnings, tolerated: Tolerated) {
    this.#warnings = warnings;
    this.#tolerated = tolerated;
  }

  /**
   * Says whether the statement is a part of a slip that has its warning, so that a repeat of its key needs none.
   * `folded` is its text if it has continuations, and `blankLine` the first blank line that they run over.
   */
  see(statement: Statement, indent: number, folded: string | undefined, blankLine: number): boolean {
    if (this.#warnings.full) return true;
    const previous = this.#previous;
    this.#previous = undefined;
    if (this.#block?.takes(statement)) return true;
    this.#block = undefined;
    const { line, key, value } = statement;
    if (CONFLICT_MARKER.test(key) || (folded && FOLDED_CONFLICT.test(folded))) {
      this.#block = until(/>{7}/, statement);
      return this.#warn(
        line,
        "Git's conflict markers start here, and both sides are read; resolve the merge",
      );
    }
    if (previous && this.#runsOn(previous, statement, indent)) return true;
    const junk = this.#junkIn(statement);
    if (junk) return this.#warn(line, junk);

    if (blankLine) {
      this.#warn(line, `this line ends in a backslash, so it continues past the blank line ${blankLine}`);
    } else if (folded && /[\r\n][A-Za-z_][\w.-]* = [^\r\n]*$/.test(folded)) {
      this.#warn(
        line,
        `${quoted(key)} has a backslash after its last line, so the next key is read as its text`,
      );
    } else if (INVISIBLE.test(key + value.charAt(0) + value.slice(-1))) {
      this.#warn(
        line,
        'an invisible character, such as a no-break space, is read as a part of the key or the value',
      );
    } else if (this.#tolerated !== 'comments') {
      const slip = valueSlip(this.#tolerated === 'spaces' ? value.trimEnd() : value);
      if (slip) this.#warn(line, `${quoted(key)} ${slip}`);
    }
    this.#previous = statement;
    this.#previousIndent = indent;
    return false;
  }

  /** Whether the statement looks like more of the value before it. */
  #runsOn(previous: Statement, statement: Statement, indent: number): boolean {
    const value = previous.value.trimEnd();
    const warn = (what: string, takes: Block['takes']): true => {
      this.#block = { takes };
      return this.#warn(
        previous.line,
        `${quoted(previous.key)} has ${what} over several lines, and the later ones are read as keys; ` +
          'end each line but the last with a backslash',
      );
    };
    if (/-----BEGIN [A-Z\d ]+-----$/.test(value)) return warn('PEM text', until(/-----END/, statement).takes);
    if (value === '' && previous.separator.includes(':')) {
      if (indent <= this.#previousIndent && statement.key !== '-') return false;
      this.#block = { takes: (next) => !next.separator.includes('=') };
      return this.#warn(
        previous.line,
        'this is YAML, but indentation nests nothing here; write each key in full, and a list with commas',
      );
    }
    if (isPlain(statement)) return false;
    const takes = (next: Statement): boolean => !isPlain(next) && !CONFLICT_MARKER.test(next.key);
    if (/^[A-Za-z]?[[{]/.test(value) && /[[{,]$/.test(value)) return warn('JSON or a list', takes);
    if (value === '' && /^[[{](?:$|")/.test(statement.key)) return warn('JSON or a list', takes);
    return value.endsWith(',') && !statement.separator.includes('=') && warn('a list', takes);
  }

  /** What is wrong with a line that was not meant as this key. */
  #junkIn(statement: Statement): string | undefined {
    const { key, separator, value } = statement;
    const assigns = separator.includes('=');
    if (assigns && PLAIN_KEY.test(key)) return undefined;
    if (key === '' && /^={2,}\s*$/.test(value)) return 'a line of = signs is read as a key; start it with #';
    // `/** = anon` and `rem = 16` are keys.
    const isComment =
      (FOREIGN_COMMENT.test(key) && !(assigns && /^(?:\/\*|rem$)/i.test(key))) ||
      (key === '' && separator === ':' && value.startsWith(':'));
    if (isComment) {
      const end = key.startsWith('/*') ? /\*\// : key.startsWith('<!--') ? /-->/ : undefined;
      let line = statement.line;
      // A run of such lines is one comment.
      const follows = (next: Statement): boolean =>
        next.line === ++line && key !== '' && next.key.startsWith(key.slice(0, 2));
      this.#block = end ? until(end, statement) : { takes: follows };
      return 'only # and ! start a comment, so each line of this one is read as a key';
    }
    if (key.startsWith('[') && (value || key).trimEnd().endsWith(']')) {
      return 'this file format has no [sections], so the line is read as a key';
    }
    if (/^(?:\{(?:$|"|\\rtf)|\[$|<\?xml)/.test(key)) {
      this.#block = { takes: (next) => !isPlain(next) };
      const format = key.includes('rtf') ? 'rich text' : key.startsWith('<') ? 'XML' : 'JSON';
      return `this is ${format}, and its lines are read as keys; write key = value in plain text`;
    }
    if (/^["'“‘].*["'”’]$/.test(key)) return 'the quotes are read as a part of the key; remove them';
    if (/[＝：]/.test(key) || (!assigns && /^[＝：]/.test(value))) {
      return 'a full-width ＝ or ： does not end a key; write = instead';
    }
    if (key === '$env' || (SHELL_WORD.test(key) && separator.trim() === '' && /=|\S\s+\S/.test(value))) {
      return `this is a script's syntax, so ${quoted(key)} is read as the key; remove that word`;
    }
    if (separator.trim() === '' && PLAIN_KEY.test(key) && ASSIGNMENT.test(value.slice(0, 200))) {
      return 'a key ends at its first space, so the rest of this one is read as the value; write "\\ " for a space';
    }
    return undefined;
  }

  #warn(line: number, message: string): true {
    this.#warnings.add(line, message);
    return true;
  }
}

/** What is likely unmeant in a plain value's source. */
export function valueSlip(source: string): string | undefined {
  if (splitTyped(source)) return undefined;
  if (STRAY_OPERATOR.test(source)) {
    return 'has more than a single = after it, and the rest is read as a part of the value';
  }
  if (/[#/;<]/.test(source) && COMMENT_MARKS.some((mark) => mark.test(source))) {
    return (
      'has a comment after it, which is read as a part of the value; ' +
      'move it to a line of its own, or put a backslash before its mark if it is text'
    );
  }
  return spaceSlip(source);
}

export function spaceSlip(source: string): string | undefined {
  return /[ \t]/.test(source.slice(-1)) && !MEANT_SPACE.test(source.trimEnd())
    ? 'has spaces after its value, which are read as a part of it; remove them, or write the last as \\u0020'
    : undefined;
}

/** The same value, spelt so that it gets no warning. */
export function asMeant(source: string): string {
  if (!valueSlip(source)) return source;
  return source.replace(/^[=>](?=[ \t])|(?<=^|[ \t])(?:[#;]|\/[/*]|<!--)/g, '\\$&').replace(/ $/, '\\u0020');
}

function isPlain({ key, separator }: Statement): boolean {
  return separator.includes('=') && !/^["'[{]/.test(key);
}

/** The statements after `first`, up to the one that holds `end`. */
function until(end: RegExp, first: Statement): Block {
  const holdsEnd = ({ key, value }: Statement): boolean => end.test(key) || end.test(value);
  let ended = holdsEnd(first);
  return {
    takes(statement) {
      if (ended) return false;
      ended = holdsEnd(statement);
      return true;
    },
  };
}
