import { Session } from 'node:inspector';

const PATIENCE_MS = 2000;

export interface DebuggerView {
  /** Whether somebody's debugger holds the main thread. */
  readonly paused: boolean;
  /** The address of each script's source map, by the script's. */
  readonly sourceMaps: ReadonlyMap<string, string>;
}

/**
 * What V8 tells a debugger that attaches to the main thread. This one sets nothing and leaves at once. It makes V8 go
 * through every script, so it is for the few cases where nothing else will do.
 */
export async function askDebugger(wanted: (script: string) => boolean = () => false): Promise<DebuggerView> {
  const view = { paused: false, sourceMaps: new Map<string, string>() };
  const session = new Session();
  session.on('Debugger.paused', () => (view.paused = true));
  session.on('Debugger.scriptParsed', ({ params: { url, sourceMapURL } }) => {
    if (sourceMapURL && wanted(url)) view.sourceMaps.set(url, sourceMapURL);
  });
  session.connectToMainThread();
  let timer: NodeJS.Timeout | undefined;
  await new Promise((resolve) => {
    timer = setTimeout(resolve, PATIENCE_MS);
    session.post('Debugger.enable');
    session.post('Debugger.disable', resolve);
  });
  clearTimeout(timer);
  session.disconnect();
  return view;
}
