// Runs on the main thread, between two instructions of whatever blocks it. So it must change nothing that the
// application can see: it uses no regular expression, which would set `RegExp.$1`, and an `Error` of its own.
import { runInNewContext } from 'node:vm';
import { now } from './heartbeat';
import type { RunningFrame, Sample } from './messages';

const MOST_FRAMES = 64;
/** Those of the sampler and of its callers, and some room for built-in functions, which are left out. */
const SPARE_FRAMES = 16;
/** The inspector's expression has this name, which shows where the application's frames begin. */
export const EXPRESSION_NAME = 'mbean-agent-watchdog';
const MATCHING = ['match', 'matchAll', 'replace', 'replaceAll', 'search', 'split'];

/** Throws if this process has no inspector. */
export function createSampler(): () => Sample {
  const inspector = require('node:inspector') as typeof import('node:inspector');
  // Where this throws, a thread that connects would abort the process.
  const trial = new inspector.Session();
  trial.connect();
  trial.disconnect();
  const OwnError = runInNewContext('Error') as ErrorConstructor;
  OwnError.stackTraceLimit = MOST_FRAMES + SPARE_FRAMES;
  OwnError.prepareStackTrace = (_, sites) => sites;

  return () => {
    const basics = { at: now(), debuggable: inspector.url() !== undefined };
    const all: unknown = new OwnError().stack;
    if (!Array.isArray(all)) return { ...basics, frames: undefined, inRegExp: false };
    const sites = all as NodeJS.CallSite[];
    const own = sites.findIndex((site) => site.getScriptNameOrSourceURL() === EXPRESSION_NAME);
    const theirs = sites.slice(own + 1);
    const frames = theirs.filter((site) => site.getLineNumber() !== null).slice(0, MOST_FRAMES);
    return { ...basics, frames: frames.map(frameOf), inRegExp: isMatching(theirs[0]) };
  };
}

function frameOf(site: NodeJS.CallSite): RunningFrame {
  return {
    function: site.getFunctionName() || '<anonymous>',
    file: site.getScriptNameOrSourceURL() || '<eval>',
    line: site.getLineNumber() ?? 0,
    column: site.getColumnNumber() ?? 0,
    start: [site.getEnclosingLineNumber() ?? 0, site.getEnclosingColumnNumber() ?? 0],
  };
}

function isMatching(site: NodeJS.CallSite | undefined): boolean {
  if (site?.getLineNumber() !== null) return false;
  const type = site.getTypeName();
  return type === 'RegExp' || (type === 'String' && MATCHING.includes(site.getFunctionName() ?? ''));
}
