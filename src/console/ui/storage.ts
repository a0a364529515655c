type Kind = 'localStorage' | 'sessionStorage';

/** Agents behind one proxy share an origin, and must not share a token. */
const keyOf = (name: string): string => `mbean:${location.pathname}:${name}`;

/** A browser may refuse storage. The console then forgets on a reload, and works all the same. */
export function recall(kind: Kind, name: string): string | undefined {
  try {
    return window[kind].getItem(keyOf(name)) ?? undefined;
  } catch {
    return undefined;
  }
}

export function remember(kind: Kind, name: string, value: string | undefined): void {
  try {
    if (value === undefined) window[kind].removeItem(keyOf(name));
    else window[kind].setItem(keyOf(name), value);
  } catch {
    // See `recall`.
  }
}
