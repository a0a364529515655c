import { put } from '../../../jmx/json';
import { MBean, Operation } from '../../../jmx/model/decorators';
import type { Action } from '../../../jmx/model/model';
import type { OperationOptions, ParamOptions } from '../../../jmx/model/options';
import type { ObjectName } from '../../../jmx/object-name';
import { parseName } from '../../../jmx/runtime/registry';
import { parseOperation } from '../request/request';
import { actionsOf, type View } from './view';

const MBEAN: ParamOptions = { name: 'objectName', type: String };
const METHOD: ParamOptions = { name: 'methodName', description: 'Such as evict or setSize', type: String };
const asks = (description: string, ...params: ParamOptions[]): OperationOptions => ({
  name: 'canInvoke',
  description,
  impact: 'INFO',
  params,
  returns: { type: Boolean },
});

/** Hawtio looks for `*:type=security,area=jmx,*`, and disables what the MBean there denies. */
@MBean('hawtio:type=security,area=jmx,name=Rights', {
  className: 'Rights',
  description: 'Tells what you may call, with some arguments at least',
})
export class Rights {
  readonly #view: () => View;

  /** `view` gives the present caller's. */
  constructor(view: () => View) {
    this.#view = view;
  }

  @Operation(asks('Whether you may use any member of an MBean', MBEAN))
  canUse(mbean: string): boolean {
    return this.#allows(parseName(mbean));
  }

  @Operation(asks('Whether you may call a method', MBEAN, METHOD))
  canCall(mbean: string, method: string): boolean {
    return this.#allows(parseName(mbean), named(method, undefined));
  }

  @Operation(asks('Whether you may call one overload', MBEAN, METHOD, { name: 'types', type: [String] }))
  canCallOverload(mbean: string, method: string, types: string[]): boolean {
    return this.#allows(parseName(mbean), named(method, types));
  }

  @Operation({
    ...asks('Answers for many methods, by MBean and method', {
      name: 'methods',
      description: 'For each object name, a list such as ["evict(java.lang.String)"]',
      type: Object,
    }),
    returns: { type: Object },
  })
  canCallEach(methods: Record<string, unknown>): object {
    const table = {};
    for (const [mbean, given] of Object.entries(methods)) {
      const objectName = parseName(mbean);
      const rows = [given].flat().map((method) => {
        const { name, signature } = parseOperation(String(method));
        const allowed = this.#allows(objectName, named(name, signature));
        return [method, { ObjectName: mbean, Method: method, CanInvoke: allowed }];
      });
      put(table, mbean, Object.fromEntries(rows));
    }
    return table;
  }

  #allows(name: ObjectName, wanted?: (action: Action) => boolean): boolean {
    const view = this.#view();
    const [mbean] = name.isPattern ? [] : view.query('canInvoke', name);
    if (!mbean) return false;
    const actions = actionsOf(mbean.model);
    if (!wanted && actions.length === 0) return true;
    return actions.some((action) => (!wanted || wanted(action)) && view.allows(mbean, action));
  }
}

function named(method: string, types: readonly string[] | undefined): (action: Action) => boolean {
  return ({ name, signature }) => name === method && (!types || signature.join() === types.join());
}
