// Turns the frames of the code that runs into those of its source.
import { readFileSync, statSync } from 'node:fs';
import { isAbsolute } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import type { RunningFrame } from '../messages';
import type { Frame } from '../stall';
import { askDebugger } from './debugger';
import { type Origin, originOf, type SourceMap } from './mappings';

/** A larger script or map is not read: the process may already be short of memory. */
const MOST_BYTES = 64 * 2 ** 20;
const MARKER = '//# sourceMappingURL=';
/** A loader such as tsx compiles these in memory, so only V8 knows their maps. */
const COMPILED = /\.([cm]?ts|[jt]sx)$/;

interface Script {
  readonly map: SourceMap;
  /** What the map's sources are relative to. */
  readonly base: URL;
  /** The code that runs, if that is what the file holds. */
  readonly code: string | undefined;
}

/** A frame keeps its own position if it has no map, or one that cannot be used. */
export async function originalFrames(running: readonly RunningFrame[]): Promise<Frame[]> {
  const frames = running.map((frame) => ({ ...frame, file: pathOf(frame.file) }));
  const files = [...new Set(frames.map(({ file }) => file))].filter((file) => isAbsolute(file));
  const compiled = files.filter((file) => COMPILED.test(file));
  const view = compiled.length > 0 ? await askDebugger((url) => compiled.includes(pathOf(url))) : undefined;
  const inMemory = new Map([...(view?.sourceMaps ?? [])].map(([url, map]) => [pathOf(url), map]));

  const result: Frame[] = [...frames];
  // One script at a time, so that only one map is in memory.
  for (const file of files) {
    try {
      const script = load(file, inMemory.get(file));
      if (!script) continue;
      for (const [at, frame] of frames.entries()) if (frame.file === file) result[at] = mapped(frame, script);
    } catch {
      // The file is gone, or its map is missing or malformed.
    }
  }
  return result;
}

function load(file: string, known: string | undefined): Script | undefined {
  const code = known === undefined ? read(file) : undefined;
  const at = code?.lastIndexOf(MARKER) ?? -1;
  const address = at < 0 ? known : /^\S+/.exec(code!.slice(at + MARKER.length))?.[0];
  if (!address) return undefined;
  const base = pathToFileURL(file);
  if (!address.startsWith('data:')) {
    // Throws for a map on a server, which is never fetched.
    const url = new URL(address, base);
    return { map: JSON.parse(read(fileURLToPath(url)).replace(/^\uFEFF/, '')) as SourceMap, base: url, code };
  }
  const comma = address.indexOf(',');
  const data = address.slice(comma + 1);
  const isBase64 = address.slice(0, comma).endsWith(';base64');
  const text = isBase64 ? Buffer.from(data, 'base64').toString() : decodeURIComponent(data);
  return { map: JSON.parse(text) as SourceMap, base, code };
}

function read(path: string): string {
  const file = statSync(path);
  if (!file.isFile() || file.size > MOST_BYTES) throw new Error(`${path} cannot be read`);
  return readFileSync(path, 'utf8');
}

function mapped(frame: RunningFrame, script: Script): Frame {
  const origin = originOf(script.map, frame.line - 1, frame.column - 1);
  if (!origin) return frame;
  return {
    function: originalName(frame, script) ?? frame.function,
    file: sourceOf(origin, script.base),
    line: origin.line + 1,
    column: origin.column + 1,
  };
}

/** A minifier renames functions. The map has the first name where the new one is declared. */
function originalName(frame: RunningFrame, { map, code }: Script): string | undefined {
  if (code === undefined) return undefined;
  const [line, column] = frame.start;
  let lineStart = 0;
  for (let n = 1; n < line; n++) lineStart = code.indexOf('\n', lineStart) + 1;
  const start = lineStart + column - 1;
  const name = frame.function;

  // `function name(` and a method's `name(`, or else `name = () =>`.
  const head = /^((?:async\b\s*)?(?:function\b)?[\s*]*)([\w$]+)\s*\(/.exec(code.slice(start, start + 300));
  const assigned = /([\w$]+)\s*=\s*$/.exec(code.slice(Math.max(lineStart, start - 300), start));
  const offset = head?.[2] === name ? head[1]!.length : assigned?.[1] === name ? -assigned[0].length : NaN;
  const origin = Number.isNaN(offset) ? undefined : originOf(map, line - 1, column - 1 + offset);
  return origin?.exact ? origin.name : undefined;
}

function sourceOf({ source }: Origin, base: URL): string {
  if (isAbsolute(source)) return source;
  return URL.canParse(source, base.href) ? pathOf(new URL(source, base).href) : source;
}

/** An ES module has a URL for a name. That of a `data:` module is its code, which may hold a secret. */
function pathOf(name: string): string {
  if (name.startsWith('data:')) return '<data>';
  try {
    return name.startsWith('file:') ? fileURLToPath(name) : name;
  } catch {
    return name;
  }
}
