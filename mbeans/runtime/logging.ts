import { Attribute, MBean } from '../../src/authoring';
import { IsIn } from '../../src/jmx/model/validators';

const LEVELS = ['off', 'error', 'warn', 'info', 'debug'] as const;
type Level = (typeof LEVELS)[number];

export interface LeveledLog {
  level: Level;
}

@MBean('nodejs:type=Logging', { className: 'Logging', description: "The agent's own log" })
export class Logging {
  readonly #log: LeveledLog;

  constructor(log: LeveledLog) {
    this.#log = log;
  }

  @Attribute({
    description: 'The least severe level that is logged. A change lasts until the agent stops',
    type: String,
    constraints: [IsIn(LEVELS)],
  })
  get level(): Level {
    return this.#log.level;
  }

  set level(level: Level) {
    this.#log.level = level;
  }
}
