import type { Figures } from '../../base/counters';
import type { Logger } from '../../base/logger';
import type { Gate } from '../../security/gate';
import type { Settings } from '../../settings/settings';
import type { Budget } from './budget';
import type { Dispatcher } from '../rpc/dispatcher';
import type { Space } from '../rpc/space';

/** What every connection of one agent shares. */
export interface ServerContext {
  /** Read at each use, since limits change while the agent runs. */
  readonly settings: Settings;
  readonly gate: Gate;
  readonly dispatcher: Dispatcher;
  readonly budget: Budget;
  readonly requests: Space;
  readonly replies: Space;
  readonly figures: Figures;
  readonly log: Logger;
}
