import type { MBeanModel } from '../../jmx/model/model';
import type { Registered } from '../../jmx/runtime/registered';
import { MBeanRules } from './mbean-rules';
import type { Rules } from './rules';

const ROOT = 'jmx.acl';
const ANY_SEGMENT = '_';

/** All the rule files at one moment. */
export class RuleBook {
  /** In the order in which they are tried. */
  readonly #files: { pid: string; segments: string[]; rules: Rules | 'unreadable' }[];
  /** MBeans under the same files share their rules, and so their decisions. */
  readonly #byFiles = new Map<string, MBeanRules>();
  readonly #byMBean = new WeakMap<Registered, MBeanRules>();
  readonly #models = new WeakMap<readonly Registered[], Map<MBeanRules, Set<MBeanModel>>>();

  /** `files` is keyed by PID. An unreadable one allows admins alone. */
  constructor(files: ReadonlyMap<string, Rules | 'unreadable'>) {
    this.#files = [...files]
      .filter(([pid]) => pid === ROOT || pid.startsWith(`${ROOT}.`))
      .map(([pid, rules]) => ({ pid, segments: segmentsOf(pid), rules }))
      .sort((a, b) => bySpecificity(a.segments, b.segments));
  }

  of(mbean: Registered): MBeanRules {
    let rules = this.#byMBean.get(mbean);
    if (!rules)
      this.#byMBean.set(mbean, (rules = this.forMBean(mbean.objectName.domain, mbean.objectName.entries)));
    return rules;
  }

  /** The models of the MBeans that a file names. Each scrape asks, so `mbeans` is gone through once and must not change. */
  modelsUnder(file: Rules, mbeans: readonly Registered[]): Set<MBeanModel> {
    let byRules = this.#models.get(mbeans);
    if (!byRules) {
      this.#models.set(mbeans, (byRules = new Map<MBeanRules, Set<MBeanModel>>()));
      for (const mbean of mbeans) {
        const rules = this.of(mbean);
        if (!byRules.get(rules)?.add(mbean.model)) byRules.set(rules, new Set([mbean.model]));
      }
    }
    return new Set([...byRules].flatMap(([rules, models]) => (rules.includes(file) ? [...models] : [])));
  }

  /** `properties` are the object name's, as it was registered. */
  forMBean(domain: string, properties: readonly (readonly [key: string, value: string])[]): MBeanRules {
    const ordered = [
      ...properties.filter(([key]) => key === 'type'),
      ...properties.filter(([key]) => key !== 'type'),
    ];
    const own = segmentsOf([ROOT, domain, ...ordered.map(([, value]) => value)].join('.'));
    const files = this.#files.filter(
      ({ segments }) =>
        segments.length <= own.length &&
        segments.every((segment, at) => segment === ANY_SEGMENT || segment === own[at]),
    );
    const key = files.map(({ pid }) => pid).join('/');
    if (!this.#byFiles.has(key)) this.#byFiles.set(key, new MBeanRules(files.map(({ rules }) => rules)));
    return this.#byFiles.get(key)!;
  }
}

/** A quoted value matches with or without its quotes, which not every system allows in a file's name. */
function segmentsOf(pid: string): string[] {
  return pid.replaceAll('"', '').split('.');
}

/** The longer first, then the one whose first `_` comes later. */
function bySpecificity(a: string[], b: string[]): number {
  if (a.length !== b.length) return b.length - a.length;
  const at = a.findIndex((segment, index) => (segment === ANY_SEGMENT) !== (b[index] === ANY_SEGMENT));
  return at < 0 ? 0 : a[at] === ANY_SEGMENT ? 1 : -1;
}
