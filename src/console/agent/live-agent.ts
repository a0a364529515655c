import { createContext } from 'preact';
import { useContext } from 'preact/hooks';
import type { Caller, Client, ConfigEvent, ConfigMBean, Notification } from '../../client/browser';
import { CONFIG_MBEAN, ConfigIndex } from './config-index';
import { Feed } from './feed';
import { Readings } from './readings';
import { repeat, type Repetition } from './repeat';
import { Signal, useSignal } from './signal';
import { Vitals } from './vitals';

export type LoginKind = 'token' | 'password' | 'none';

const SAMPLE_EVERY = 1000;

/** One login, and what is followed for all pages while it lasts. */
export class LiveAgent {
  /** Grows whenever anything read so far may be out of date: after a reconnection, or a change of roles. */
  epoch = 0;
  /** The connection's state, the caller or the epoch. */
  readonly changed = new Signal();
  readonly mbeansChanged = new Signal(400);
  readonly configsChanged = new Signal(100);
  readonly feed = new Feed();
  readonly vitals = new Vitals();
  readonly index = new ConfigIndex();
  readonly config: ConfigMBean;
  readonly readings: Readings;
  readonly #sampling: Repetition;
  #listening = false;

  constructor(
    readonly client: Client,
    public caller: Caller,
    readonly loginKind: LoginKind,
  ) {
    this.config = client.proxy<ConfigMBean>(CONFIG_MBEAN);
    this.readings = new Readings(client);
    // A failed sample is a gap in the charts, and the frame shows a lost connection.
    this.#sampling = repeat(() => this.#sample().catch(() => {}), SAMPLE_EVERY);
    client.onStateChange((state) => {
      if (state === 'open') this.#renew();
      if (state === 'closed') this.#sampling.stop();
      this.changed.raise();
    });
  }

  /** Listens first, so that no change falls between a page's first read and the first notification. */
  async start(): Promise<void> {
    await this.#listen();
    this.#sampling.now();
  }

  async #listen(): Promise<void> {
    if (this.#listening) return;
    const refused = (error: unknown): void => {
      this.#listening = false;
      this.feed.setRefusal(error as Error);
    };
    this.#listening = true;
    this.feed.setRefusal(undefined);
    const onLost = (): void => this.feed.markGap();
    await this.client.listen('*:*', (each) => this.#heard(each), { onLost, onError: refused }).catch(refused);
  }

  #heard(notification: Notification): void {
    this.feed.add(notification);
    const { type, source, userData } = notification;
    if (type.startsWith('JMX.mbean.')) {
      this.readings.forget();
      this.mbeansChanged.raise();
    }
    if (/^(config|trial)\./.test(type) && source.startsWith('org.apache.karaf:')) {
      this.index.forget((userData as ConfigEvent | null)?.pid);
      this.configsChanged.raise();
    }
  }

  async #sample(): Promise<void> {
    if (this.client.state !== 'open') return;
    const [caller] = await Promise.all([this.client.whoami(), this.vitals.sample(this.readings)]);
    if (JSON.stringify(caller) === JSON.stringify(this.caller)) return;
    this.caller = caller;
    this.#renew();
  }

  #renew(): void {
    this.epoch++;
    this.readings.forget();
    this.index.forget();
    void this.#listen();
    this.changed.raise();
  }
}

export const AgentContext = createContext<LiveAgent | undefined>(undefined);

export function useAgent(): LiveAgent {
  const agent = useContext(AgentContext)!;
  useSignal(agent.changed);
  return agent;
}
