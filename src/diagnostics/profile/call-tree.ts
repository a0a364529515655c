// Reads V8's profiles into one shape. Clients do this, so that the profiled process need not.

export interface Callee {
  readonly function: string;
  /** Empty for V8's own entries, such as the garbage collector. */
  readonly file: string;
  /** Where the function begins, from 1. It is 0 without a file. */
  readonly line: number;
}

/** A function as reached by one path of calls. */
export interface Call {
  /** The same object wherever the function stands in the tree. */
  readonly callee: Callee;
  readonly parent: Call | undefined;
  /** The heaviest first. */
  readonly children: readonly Call[];
  readonly self: number;
  /** With its children. It is never 0, except at the root. */
  readonly total: number;
}

export interface Profile {
  readonly units: 'milliseconds' | 'bytes';
  /** Idle time is not in it. */
  readonly root: Call;
  /** The milliseconds that a CPU profile covers. */
  readonly duration?: number;
}

export interface HotFunction extends Callee {
  readonly self: number;
  /** With what it calls. Recursion counts once. */
  readonly total: number;
}

interface CallFrame {
  readonly functionName: string;
  readonly url: string;
  readonly lineNumber: number;
  readonly columnNumber: number;
}

interface CpuProfile {
  readonly nodes: readonly { id: number; callFrame: CallFrame; children?: number[] }[];
  readonly startTime: number;
  readonly endTime: number;
  readonly samples: readonly number[];
  readonly timeDeltas: readonly number[];
}

interface Sampled {
  readonly callFrame: CallFrame;
  readonly selfSize: number;
  readonly children: readonly Sampled[];
}

/** Takes the text of a `.cpuprofile` or a `.heapprofile`. */
export function readProfile(text: string): Profile {
  try {
    const parsed = JSON.parse(text) as CpuProfile | { head: Sampled };
    if ('head' in parsed) return { units: 'bytes', root: callTreeOf(withoutBuiltIns(parsed.head)) };
    const duration = (parsed.endTime - parsed.startTime) / 1000;
    return { units: 'milliseconds', root: callTreeOf(timeTreeOf(parsed)), duration };
  } catch (cause) {
    throw new Error('The file is no whole profile', { cause });
  }
}

/** Code from `eval` has no file, but it has lines. */
const isScript = ({ url, lineNumber }: CallFrame): boolean => url !== '' || lineNumber >= 0;

/** What `Map.set` or `JSON.parse` allocates counts for its caller, since that is where a leak is mended. */
function withoutBuiltIns({ callFrame, selfSize, children }: Sampled): Sampled {
  const kept: Sampled[] = [];
  const add = (child: Sampled): void => {
    if (isScript(child.callFrame) || !isScript(callFrame)) return void kept.push(withoutBuiltIns(child));
    selfSize += child.selfSize;
    child.children.forEach(add);
  };
  children.forEach(add);
  return { callFrame, selfSize, children: kept };
}

function timeTreeOf({ nodes, samples, timeDeltas }: CpuProfile): Sampled {
  const times = new Map<number, number>();
  // A sample stands for the time until the next. The time before the first went into starting the profiler.
  for (const [at, id] of samples.entries())
    times.set(id, (times.get(id) ?? 0) + Math.max(0, timeDeltas[at + 1] ?? 0) / 1000);
  const byId = new Map(nodes.map((node) => [node.id, node]));
  const build = ({ id, callFrame, children = [] }: CpuProfile['nodes'][number]): Sampled => ({
    callFrame,
    selfSize: callFrame.functionName === '(idle)' && !callFrame.url ? 0 : (times.get(id) ?? 0),
    children: children.map((child) => build(byId.get(child)!)),
  });
  return build(nodes[0]!);
}

function callTreeOf(head: Sampled): Call {
  const callees = new Map<string, Callee>();
  const calleeOf = ({ functionName, url, lineNumber, columnNumber }: CallFrame): Callee => {
    const key = `${lineNumber}:${columnNumber}:${functionName}\n${url}`;
    let callee = callees.get(key);
    if (!callee) {
      callee = { function: functionName || '(anonymous)', file: fileOf(url), line: url ? lineNumber + 1 : 0 };
      callees.set(key, callee);
    }
    return callee;
  };
  /** V8 may give one function several nodes under one caller. */
  const merge = (callee: Callee, nodes: readonly Sampled[], parent?: Call): Call => {
    const self = nodes.reduce((sum, { selfSize }) => sum + selfSize, 0);
    const call = { callee, parent, children: [] as Call[], self, total: self };
    const groups = new Map<Callee, Sampled[]>();
    for (const node of nodes.flatMap(({ children }) => children)) {
      const inner = calleeOf(node.callFrame);
      if (!groups.get(inner)?.push(node)) groups.set(inner, [node]);
    }
    for (const [inner, group] of groups) {
      const child = merge(inner, group, call);
      if (child.total > 0) call.children.push(child);
      call.total += child.total;
    }
    call.children.sort((a, b) => b.total - a.total);
    return call;
  };
  return merge(calleeOf(head.callFrame), [head]);
}

/** The name of a `data:` module is its code. */
function fileOf(url: string): string {
  if (url.startsWith('data:')) return '<data>';
  if (!url.startsWith('file://')) return url;
  try {
    return decodeURIComponent(url.replace(/^file:\/\/(\/(?=[a-z]:\/))?/i, ''));
  } catch {
    return url;
  }
}

/** Every function from `top` down, by what it took itself. A profile's root is no function. */
export function hottest(top: Call): HotFunction[] {
  const sums = new Map<Callee, Callee & { self: number; total: number }>();
  const callers = new Set<Callee>();
  const visit = ({ callee, self, total, children }: Call): void => {
    const sum = sums.get(callee) ?? { ...callee, self: 0, total: 0 };
    const isOutermost = !callers.has(callee);
    sums.set(callee, sum);
    sum.self += self;
    if (isOutermost) sum.total += total;
    callers.add(callee);
    children.forEach(visit);
    if (isOutermost) callers.delete(callee);
  };
  (top.parent ? [top] : top.children).forEach(visit);
  return [...sums.values()].sort((a, b) => b.self - a.self || b.total - a.total);
}

export function placeOf({ file, line }: Callee): string {
  return line > 0 ? `${file}:${line}` : file;
}
