import { nextTurn } from '../base/slices';
import { attach, type Endpoint, type EndpointOptions, listen } from '../server/endpoint';
import type { Route } from '../server/http/exchange';
import { announce } from './announce';
import type { AgentServices } from './context';
import type { GroupPart } from './group';
import type { AgentOptions } from './options';

type Way = Pick<Endpoint, 'url' | 'close'>;

/** The ways in to an agent: its own port, its group's, or the application's server. */
export class Entrance {
  readonly #services: AgentServices;
  readonly #token: string | undefined;
  readonly #group: GroupPart | undefined;
  readonly #served: EndpointOptions;
  #latest: Way | undefined;

  constructor(
    services: AgentServices,
    routes: Route[],
    token: string | undefined,
    group: GroupPart | undefined,
  ) {
    const { settings, gate, counters, log } = services;
    this.#services = services;
    this.#token = token;
    this.#group = group;
    this.#served = { settings, gate, counters, log, routes };
    if (!group) return;
    this.#closeWithAgent(group.receive(this.#served));
    this.#served = group.forAll(this.#served);
  }

  /** Undefined while nothing listens. */
  get url(): string | undefined {
    return this.#latest?.url;
  }

  async open({ server, path = '/mbean', port }: AgentOptions): Promise<void> {
    const { folders, keepAlive } = this.#services;
    if (server) {
      const endpoint = attach(server, path, this.#served);
      this.#group?.follow(endpoint);
      this.#latest = this.#announced(endpoint);
    } else if (port === false) {
      return;
    } else if (this.#group) {
      this.#latest = await this.#group.sharePort(async (shared) =>
        this.#announced(
          await listen(folders.base, { keepAlive, waitsForPort: false, port: shared }, this.#served),
        ),
      );
    } else {
      this.#latest = this.#announced(await listen(folders.base, this.#services, this.#served));
    }
    this.#closeWithAgent(this.#latest);
  }

  #announced(endpoint: Endpoint): Way {
    const { stateFolder } = this.#services;
    const withdraw = stateFolder ? announce(endpoint, this.#token, stateFolder, this.#services) : undefined;
    return {
      get url() {
        return endpoint.url;
      },
      close() {
        withdraw?.();
        return endpoint.close();
      },
    };
  }

  #closeWithAgent(way: Way): void {
    this.#services.onClose(async () => {
      // The writes under way finish first, so that their replies still go out.
      await this.#services.configurations.close();
      await nextTurn();
      await way.close();
    });
  }
}
