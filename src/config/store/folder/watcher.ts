import { watch } from 'node:fs';

export interface Watch {
  close(): Promise<void>;
}

/**
 * Watches a folder with a single handle, and passes on the name in each event. Null means that any file may have
 * changed. It comes once events flow, so the caller need not wait for that.
 */
export function watchFolder(
  folder: string,
  onName: (name: string | null) => void,
  onError: (error: unknown) => void,
): Watch {
  const root = folder.replaceAll('\\', '/');
  const onEvent = (_event: string, name: string | null): void => onName(name || null);
  // chokidar is an ES module, which Node 22.11 cannot `require`.
  const opening = import(/* webpackMode: "eager" */ 'chokidar')
    .then(
      (chokidar) =>
        chokidar
          .watch(folder, {
            persistent: false,
            ignoreInitial: true,
            atomic: false,
            depth: 0,
            // The scanner reads the files. It takes the raw events, since the others are held back.
            ignored: (path) => path.length > root.length,
          })
          .on('raw', onEvent)
          .on('ready', () => onName(null))
          .on('error', onError),
      // Jest by default loads no ES module at all. These are the events that chokidar would have passed on.
      () => {
        const watcher = watch(folder, { persistent: false }, onEvent).on('error', onError);
        onName(null);
        return watcher;
      },
    )
    .catch(onError);
  return { close: () => opening.then((watcher) => watcher?.close()).catch(onError) };
}
