import { useLayoutEffect, useState } from 'preact/hooks';

/** `#/page/subject?q=…&tab=…`. It lives in the fragment, so that it works under any path prefix. */
export interface Route {
  readonly page: string;
  /** An object name or a PID. */
  readonly subject?: string;
  readonly q?: string;
  readonly tab?: string;
}

export function hrefOf({ page, subject, q, tab }: Route): string {
  const query = String(new URLSearchParams({ ...(q && { q }), ...(tab && { tab }) }));
  // A lone surrogate cannot be encoded.
  const encoded = encodeURIComponent(subject?.replace(/\p{Cs}/gu, '\uFFFD') ?? '');
  const readable = encoded.replace(/%3A|%3D|%2C/g, decodeURIComponent);
  return `#/${page}${subject ? `/${readable}` : ''}${query && `?${query}`}`;
}

function currentRoute(): Route {
  const [, page = '', subject, query] = /^#\/([^/?]*)(?:\/([^?]*))?(?:\?(.*))?$/.exec(location.hash) ?? [];
  const { q, tab } = Object.fromEntries(new URLSearchParams(query));
  return { page, subject: subject ? decoded(subject) : undefined, q, tab };
}

export function decoded(text: string): string {
  try {
    return decodeURIComponent(text);
  } catch {
    return text;
  }
}

export function go(route: Route): void {
  location.hash = hrefOf(route);
}

/** Changes the URL without a step in the browser's history, as for each letter of a search. */
export function amend(route: Route): void {
  history.replaceState(null, '', hrefOf(route));
  dispatchEvent(new Event('hashchange'));
}

export function useRoute(): Route {
  const [route, setRoute] = useState(currentRoute);
  useLayoutEffect(() => {
    const follow = (): void => setRoute(currentRoute());
    addEventListener('hashchange', follow);
    return () => removeEventListener('hashchange', follow);
  }, []);
  return route;
}
