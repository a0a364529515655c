// The twins of the MBeans in scripts/tools/jolokia/Reference.java.
import { IsInt } from 'class-validator';
import { Attribute, MBean, Operation } from '../../../src/index';

export const POOL = 'twin:type=Pool,name=main';
export const FAULTY = 'faulty:type=Faulty';

const LONG = { type: Number, constraints: [IsInt()] };
const TEXT = { type: String, optional: true };
const MAP = { type: Object };
const FLAG = { type: Boolean };
const takes = (returns, ...params) => ({
  returns,
  params: params.map((param, index) => ({ ...param, name: `p${index + 1}` })),
});

@MBean()
export class Pool {
  @Attribute({ ...LONG, writable: true }) size = 10;
  @Attribute({ type: Number }) ratio = 0.5;
  @Attribute({ ...FLAG, writable: true }) open = true;
  @Attribute({ ...TEXT, writable: true }) label = 'plain';
  @Attribute({ type: [String] }) hosts = ['a', 'b', 'c'];
  @Attribute({ ...MAP, writable: true })
  usage = { used: 3, 'a/b': 4, east: { used: 1, max: 5 }, west: { used: 2, max: 6 } };

  @Operation(takes(LONG, LONG, LONG)) add(a, b) {
    return a + b;
  }
  @Operation(takes(TEXT, TEXT)) echo(text) {
    return text;
  }
  @Operation(takes(FLAG, FLAG)) not(flag) {
    return !flag;
  }
  @Operation(takes(MAP, MAP)) same(map) {
    return map;
  }
  @Operation({ ...takes(TEXT, { type: String }), name: 'pick' }) pickOne() {
    return 'one';
  }
  @Operation({ ...takes(TEXT, { type: String }, LONG), name: 'pick' }) pickTwo() {
    return 'two';
  }
  @Operation(takes({ type: null })) reset() {}
  @Operation(takes({ type: null })) fail() {
    throw new Error('it failed');
  }
}

@MBean(FAULTY)
class Faulty {
  @Attribute(LONG) sound = 1;
  @Attribute(LONG) get broken() {
    throw new Error('it is broken');
  }
}

export function registerTwins(agent) {
  agent.register(new Pool(), POOL);
  agent.register(new Pool(), 'twin:type=Pool,name="jdbc/main"');
  agent.register(new Faulty());
}
