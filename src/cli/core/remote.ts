import type { Client, ConfigMBean } from '../../client';
import { durationOption } from './option-values';
import type { PendingEdit } from './pending-edit';
import type { ConnectionOptions } from './target';
import { EXIT, Failure, statusOf } from './failure';
import type { Host } from './host';

export const CONFIG_MBEAN = 'org.apache.karaf:type=config,name=*';

/** How long a command waits for an agent that it has reached before, and that may be restarting. */
const RESTART_PATIENCE = 3000;
const FIRST_DELAY = 50;
/** A member that hangs should not keep the others' answers back for long. */
const MEMBER_PATIENCE = 5000;

/**
 * One user's dealings with an agent, which outlast any one connection. A restarted agent has a new token and
 * perhaps a new port, so it is found afresh here, and not by the client's own reconnection.
 */
export class Remote {
  /** The pending changes, in edit mode. */
  edit: PendingEdit | undefined;
  /** Set by `exit`. */
  leaving = false;
  readonly #options: ConnectionOptions;
  readonly #host: Host;
  #client: Client | undefined;
  #connecting: { client: Promise<Client>; attempt: AbortController } | undefined;
  #config: ConfigMBean | undefined;
  #password: string | undefined;
  #wasLocal = false;

  constructor(options: ConnectionOptions, host: Host) {
    this.#options = options;
    this.#host = host;
  }

  async client(): Promise<Client> {
    if (this.#client?.state === 'open') return this.#client;
    if (!this.#connecting) {
      const attempt = new AbortController();
      const client = this.#connectPatiently(attempt.signal).finally(() => (this.#connecting = undefined));
      this.#connecting = { client, attempt };
    }
    return this.#connecting.client;
  }

  async config(): Promise<ConfigMBean> {
    const client = await this.client();
    return (this.#config ??= client.proxy<ConfigMBean>(CONFIG_MBEAN));
  }

  /** A further connection, with the login of the first, for the caller to close. */
  async connectToMember(address: string, insecure: boolean): Promise<Client> {
    const { connect } = require('../../client') as typeof import('../../client');
    const { memberTargetOf } = require('./target') as typeof import('./target');
    const { user, timeout } = this.#options;
    const { url, token, tls } = memberTargetOf(address, insecure, this.#options, this.#host.env);
    const limit = timeout === undefined ? MEMBER_PATIENCE : durationOption('timeout', timeout);
    return connect(url, { token, user, password: this.#password, tls, timeout: limit, reconnect: false });
  }

  /** Ends what is under way. A later command connects again. */
  async disconnect(): Promise<void> {
    this.#connecting?.attempt.abort(new Error('Interrupted'));
    await this.#client?.close();
  }

  async #connectPatiently(signal: AbortSignal): Promise<Client> {
    const deadline = this.#client ? Date.now() + RESTART_PATIENCE : 0;
    for (let delay = FIRST_DELAY; ; delay *= 1.5) {
      try {
        this.#client = await this.#connect(signal);
        this.#config = undefined;
        return this.#client;
      } catch (error) {
        if (statusOf(error) !== EXIT.noConnection || Date.now() >= deadline) throw error;
        await new Promise((resolve) => setTimeout(resolve, Math.min(delay, deadline - Date.now())));
        signal.throwIfAborted();
      }
    }
  }

  async #connect(signal: AbortSignal): Promise<Client> {
    const { connect } = require('../../client') as typeof import('../../client');
    const { targetOf } = require('./target') as typeof import('./target');
    const { user, timeout } = this.#options;
    const limit = timeout === undefined ? undefined : durationOption('timeout', timeout);
    const { url, token, tls, isLocal } = targetOf(this.#options, this.#host.env);
    // A restarting agent listens a moment before it publishes its token.
    if (this.#wasLocal && !isLocal)
      throw new Failure(EXIT.noConnection, `The agent at ${url.href} has stopped`);
    this.#wasLocal = isLocal;
    if (user !== undefined) {
      this.#password ??= await (require('./password') as typeof import('./password')).loginPassword(
        this.#host,
        user,
      );
    }
    return connect(url, {
      token,
      user,
      password: this.#password,
      tls,
      timeout: limit,
      reconnect: false,
      signal,
    });
  }
}
