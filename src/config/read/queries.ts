import { jmxError } from '../../jmx/errors';
import type { ConfigAccess } from '../access';
import type { InForce } from './in-force';
import type { CatalogEntry } from './entry';
import { ConfigError, notFound } from '../errors';
import { matches } from '../filter/match';
import { type Filter, FilterDepthError, FilterError, parseFilter } from '../filter/parse';
import { checkPid, pidFault } from '../pid';
import { describeProblem } from './problems';
import type { Configuration } from '../types';
import type { Views } from './views';

/** Reads of the present configurations. All are answered from memory. */
export class Queries {
  readonly #inForce: InForce;
  readonly #views: Views;
  readonly #filterDepth: number;

  constructor(inForce: InForce, views: Views, filterDepth: number) {
    this.#inForce = inForce;
    this.#views = views;
    this.#filterDepth = filterDepth;
  }

  pids(access: ConfigAccess): string[] {
    return this.#readable(access).map((entry) => entry.pid);
  }

  find(access: ConfigAccess, pid: string): Configuration | undefined {
    const entry = pidFault(pid) ? undefined : this.#inForce.find(pid);
    return entry?.content && this.#views.of(entry, access.trusted);
  }

  /** Like `find`, but says why there is none. */
  get(access: ConfigAccess, pid: string): Configuration {
    const found = this.find(access, pid);
    if (found) return found;
    checkPid(pid);
    const entry = this.#inForce.find(pid);
    if (!entry?.fault) throw notFound(pid, this.#listable(access));
    throw new ConfigError('CONFIG_INVALID', describeProblem({ file: entry.file.name, ...entry.fault }));
  }

  /** A comment may hold an old password, which no mask would find. So no access rule can open them. */
  comments(access: ConfigAccess, pid: string): Record<string, string> {
    if (!access.trusted) throw access.denial("only an admin may read a file's comments");
    this.get(access, pid);
    return Object.fromEntries(this.#inForce.find(pid)!.content!.document.comments());
  }

  /** The filter sees what the caller sees, so it cannot test a secret. */
  list(access: ConfigAccess, filterText?: string): Configuration[] {
    const filter = filterText?.trim() ? this.#parse(filterText) : undefined;
    return this.#readable(access).flatMap((entry) => {
      const view = this.#views.of(entry, access.trusted);
      return !filter || matches(filter, view.properties, entry.content!.resolved.longKeys) ? [view] : [];
    });
  }

  #readable(access: ConfigAccess): CatalogEntry[] {
    return this.#inForce.all().filter((entry) => entry.content && access.mayRead(entry.pid));
  }

  #listable(access: ConfigAccess): string[] {
    return this.#inForce.all().flatMap(({ pid, content }) => (content && access.mayList(pid) ? [pid] : []));
  }

  #parse(text: string): Filter {
    try {
      return parseFilter(text, this.#filterDepth);
    } catch (error) {
      if (error instanceof FilterDepthError) throw jmxError('LimitExceededException', error.message);
      throw error instanceof FilterError ? new ConfigError('INVALID_FILTER', error.message) : error;
    }
  }
}
