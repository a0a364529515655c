import type { Client, Configuration } from '../../client/browser';
import { SUPPLIED_KEYS } from '../../config/supplied-keys';

export const CONFIG_MBEAN = 'org.apache.karaf:type=config,name=*';

/** Few enough that neither the agent's host nor this page stalls over one reply. */
const AT_A_TIME = 200;

/** What text search looks through: each configuration's properties as `key = value` lines. */
export class ConfigIndex {
  readonly #texts = new Map<string, { lines: string[]; folded: string }>();

  /** Those being read that have not changed since they were asked for. */
  #awaited = new Set<string>();

  /** Reads the configurations that it does not hold yet. */
  async fill(client: Client, pids: readonly string[]): Promise<void> {
    const missing = pids.filter((pid) => !this.#texts.has(pid));
    for (let at = 0; at < missing.length; at += AT_A_TIME) {
      const some = missing.slice(at, at + AT_A_TIME);
      this.#awaited = new Set(some);
      const replies = await client.batch(
        some.map((pid) => ({ method: 'invoke' as const, params: [CONFIG_MBEAN, 'getConfiguration', [pid]] })),
      );
      for (const reply of replies) if (reply.status === 'fulfilled') this.#add(reply.value as Configuration);
    }
  }

  /** Without a PID, forgets all. */
  forget(pid?: string): void {
    for (const held of [this.#texts, this.#awaited]) {
      if (pid === undefined) held.clear();
      else held.delete(pid);
    }
  }

  /** `term` is in lower case. */
  holds(pid: string, term: string): boolean {
    return this.#texts.get(pid)?.folded.includes(term) ?? false;
  }

  /** The key of the first property that holds a term. Its value stays out of lists, since it may be a secret. */
  keyWith(pid: string, term: string): string | undefined {
    return this.#texts
      .get(pid)
      ?.lines.find((line) => line.toLowerCase().includes(term))
      ?.split(' = ')[0];
  }

  #add({ pid, raw, properties }: Configuration): void {
    if (!this.#awaited.has(pid)) return;
    const lines = Object.keys(raw)
      .filter((key) => !SUPPLIED_KEYS.has(key))
      .map((key) => `${key} = ${[...new Set([String(raw[key]), String(properties[key])])].join(' ')}`);
    this.#texts.set(pid, { lines, folded: lines.join('\n').toLowerCase() });
  }
}
