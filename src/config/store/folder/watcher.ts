import { FSWatcher } from 'chokidar';

/** The scanner lists the folder and reads the files, so chokidar need not stat or follow each of them as well. */
class FolderOnlyWatcher extends FSWatcher {
  override isUnwatched(path: string): boolean {
    return this.isIgnored(path);
  }

  override createScanStream(): undefined {
    return undefined;
  }
}

export interface Watch {
  /** Resolves once events flow, or once it is clear that they will not. */
  readonly ready: Promise<void>;
  close(): Promise<void>;
}

/**
 * Watches a folder with a single handle, and passes on the name in each event. It uses chokidar's raw events,
 * because the others are held back and need a watch on every file.
 */
export function watchFolder(
  folder: string,
  onName: (name: string | null) => void,
  onError: (error: unknown) => void,
): Watch {
  const root = folder.replaceAll('\\', '/');
  const watcher = new FolderOnlyWatcher({
    persistent: false,
    ignoreInitial: true,
    atomic: false,
    depth: 0,
    ignored: (path) => path.length > root.length,
  });
  let settle: () => void;
  const ready = new Promise<void>((resolve) => (settle = resolve));
  watcher.on('raw', (_event, name) => onName(name || null));
  watcher.on('ready', () => settle());
  watcher.on('error', (error) => {
    onError(error);
    settle();
  });
  watcher.add(folder);
  return {
    ready,
    close: () => {
      settle();
      return watcher.close().catch(onError);
    },
  };
}
