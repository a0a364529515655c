import type { AttributeValues, Client } from '../../client/browser';

/** How long it may take to notice that access rules allow more. */
const PLAN_LIFE = 30_000;

/** The attributes that may be read, by MBean. */
type Wanted = [name: string, attributes: string[]][];

/** Repeated reads. They ask only for what the role may read, since each denial is a line in the audit log. */
export class Readings {
  readonly #client: Client;
  readonly #plans = new Map<string, { made: number; plan: Promise<Wanted> }>();

  constructor(client: Client) {
    this.#client = client;
  }

  /** Like the protocol's `read`, but an attribute that is absent or denied is neither a value nor an error. */
  async read(pattern: string, attributes: readonly string[]): Promise<Record<string, AttributeValues>> {
    const key = `${pattern} ${attributes.join()}`;
    let held = this.#plans.get(key);
    if (!held || performance.now() - held.made > PLAN_LIFE) {
      this.#plans.set(key, (held = { made: performance.now(), plan: this.#plan(pattern, attributes) }));
    }
    const results = await Promise.all(
      (await held.plan).map(async ([name, allowed]): Promise<[string, AttributeValues]> => [
        name,
        allowed.length > 0 ? await this.#client.getAttributes(name, allowed) : { values: {}, errors: {} },
      ]),
    );
    const errors = results.flatMap(([, result]) => Object.values(result.errors));
    if (errors.some(({ data }) => data?.type === 'SecurityException')) this.#plans.delete(key);
    return Object.fromEntries(results);
  }

  /** For when MBeans have come or gone, or the roles have changed. */
  forget(): void {
    this.#plans.clear();
  }

  async #plan(pattern: string, wanted: readonly string[]): Promise<Wanted> {
    const names = await this.#client.queryNames(pattern);
    const infos = await Promise.all(names.map((name) => this.#client.getMBeanInfo(name)));
    return infos.map(({ name, attributes }) => [
      name,
      attributes
        .filter((each) => each.readable && each.allowed && wanted.includes(each.name))
        .map((each) => each.name),
    ]);
  }
}
