import { Attribute, MBean } from '../../src/jmx/model/decorators';
import type { Figures } from '../../src/base/counters';
import { counter, gauge } from './metric';

@MBean('nodejs:type=Agent', { description: "The agent's own figures" })
export class AgentFigures {
  readonly #figures: Figures;

  @Attribute({ description: 'The name of this instance' })
  readonly instanceName: string;

  constructor(instanceName: string, figures: Figures) {
    this.instanceName = instanceName;
    this.#figures = figures;
  }

  @Attribute(gauge('The connections that are open'))
  get connections(): number {
    return this.#figures.connections;
  }

  @Attribute(counter('Calls on every route, with each call of a batch counted'))
  get calls(): number {
    return this.#figures.calls;
  }

  @Attribute(counter('Calls that were answered with an error'))
  get errors(): number {
    return this.#figures.errors;
  }

  @Attribute(counter('Refused logins, requests and calls'))
  get denials(): number {
    return this.#figures.denials;
  }
}
