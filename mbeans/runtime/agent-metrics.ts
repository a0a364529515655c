import { Attribute, MBean } from '../../src/authoring';
import { counter, gauge, WHOLE } from './metric';

export interface CallCounts {
  readonly connections: number;
  readonly calls: number;
  readonly errors: number;
  readonly denials: number;
}

// Clients see the name of this class, so it cannot change.
@MBean('nodejs:type=Agent', { className: 'AgentFigures', description: "The agent's own figures" })
export class AgentFigures {
  readonly #counts: CallCounts;

  @Attribute({ description: 'The name of this instance' })
  readonly instanceName: string;

  constructor(instanceName: string, counts: CallCounts) {
    this.instanceName = instanceName;
    this.#counts = counts;
  }

  @Attribute({ ...gauge('The connections that are open'), ...WHOLE })
  get connections(): number {
    return this.#counts.connections;
  }

  @Attribute(counter('Calls on every route, with each call of a batch counted'))
  get calls(): number {
    return this.#counts.calls;
  }

  @Attribute(counter('Calls that were answered with an error'))
  get errors(): number {
    return this.#counts.errors;
  }

  @Attribute(counter('Refused logins, requests and calls'))
  get denials(): number {
    return this.#counts.denials;
  }
}
