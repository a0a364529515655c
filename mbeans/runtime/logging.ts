import { Attribute, MBean } from '../../src/jmx/model/decorators';
import { IsIn } from '../../src/jmx/model/validators';
import { type AgentLog, LOG_LEVELS, type LogLevel } from '../../src/base/logger';

@MBean('nodejs:type=Logging', { description: "The agent's own log" })
export class Logging {
  readonly #log: AgentLog;

  constructor(log: AgentLog) {
    this.#log = log;
  }

  @Attribute({
    description: 'The least severe level that is logged. A change lasts until the agent stops',
    type: String,
    constraints: [IsIn(LOG_LEVELS)],
  })
  get level(): LogLevel {
    return this.#log.level;
  }

  set level(level: LogLevel) {
    this.#log.level = level;
  }
}
