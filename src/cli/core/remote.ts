import { quoted } from '../../base/printable';
import { messageOf } from '../../base/thrown';
import type { Client, ConfigMBean, ConnectOptions } from '../../client';
import { durationOption } from './option-values';
import type { PendingEdit } from './pending-edit';
import type { ConnectionOptions } from './target';
import { EXIT, Failure, noSuchWorker, statusOf, usageError } from './failure';
import type { Host } from './host';

export const CONFIG_MBEAN = 'org.apache.karaf:type=config,name=*';
export const FLEET_MBEAN = 'mbean.agent:type=Fleet';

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

  /** How long a change may take, on a further connection as on the first. To give up on one leaves its outcome unknown. */
  get timeout(): number {
    const { DEFAULT_TIMEOUT } = require('../../client/client') as typeof import('../../client/client');
    const { timeout } = this.#options;
    return timeout === undefined ? DEFAULT_TIMEOUT : durationOption('timeout', timeout);
  }

  /** Whether the agent that answers is a cluster's primary that the user did not ask for. */
  async isAtPrimary(): Promise<boolean> {
    if (this.#options.worker !== undefined || this.#client?.state !== 'open') return false;
    const { isPrimary } =
      require('../../members/group/roster') as typeof import('../../members/group/roster');
    const worker = await this.#client.getAttribute(FLEET_MBEAN, 'Worker').catch(() => null);
    return typeof worker === 'string' && isPrimary(worker);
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

  /** As `connectToMember`, for a process of the first connection's group, which is reached the same way. */
  connectToWorker(worker: string): Promise<Client> {
    return this.#connect(worker, MEMBER_PATIENCE);
  }

  /** A further connection like the first, for the caller to close, which bears a silence of `patience` ms. */
  connectForLongCalls(patience: number): Promise<Client> {
    return this.#connect(this.#options.worker, patience);
  }

  /** Why a local agent may not answer: a sentence for each of its processes whose event loop is blocked. */
  describeBlocked(): Promise<string[]> {
    const { describeBlocked } = require('./blocked') as typeof import('./blocked');
    return describeBlocked(this.#options, this.#host.env);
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
        this.#client = await this.#connect(this.#options.worker, undefined, signal);
        this.#config = undefined;
        return this.#client;
      } catch (error) {
        if (statusOf(error) !== EXIT.noConnection || Date.now() >= deadline) throw error;
        await new Promise((resolve) => setTimeout(resolve, Math.min(delay, deadline - Date.now())));
        signal.throwIfAborted();
      }
    }
  }

  /** `patience` counts unless the user gave `--timeout`. */
  async #connect(worker: string | undefined, patience?: number, signal?: AbortSignal): Promise<Client> {
    const { connect } = require('../../client') as typeof import('../../client');
    const { givenLogin, localGroup, targetOf, urlOfWorker } =
      require('./target') as typeof import('./target');
    const { env } = this.#host;
    const { user, timeout } = this.#options;
    if (worker !== undefined && !/^(0|[1-9]\d*|primary(-\d+)?)$/.test(worker))
      throw usageError(
        `--worker takes a number, or 'primary', 'primary-2' and so on, and ${quoted(worker)} is neither`,
      );
    const limit = timeout === undefined ? patience : durationOption('timeout', timeout);
    const optionsWith = async (token: string | undefined): Promise<ConnectOptions> => {
      if (user !== undefined) {
        this.#password ??= await (require('./password') as typeof import('./password')).loginPassword(
          this.#host,
          user,
        );
      }
      return { token, user, password: this.#password, timeout: limit, reconnect: false, signal };
    };

    const group = localGroup(this.#options, env);
    if (group) {
      const { connectToGroup } = require('./local-group') as typeof import('./local-group');
      const { token } = givenLogin(this.#options, env) ?? group.roster;
      return connectToGroup(group, worker, await optionsWith(token ?? undefined));
    }
    const { url, token, tls, isLocal } = targetOf(this.#options, env);
    // A restarting agent listens a moment before it publishes its token.
    if (this.#wasLocal && !isLocal)
      throw new Failure(EXIT.noConnection, `The agent at ${url.href} has stopped`);
    this.#wasLocal = isLocal;
    const options = { ...(await optionsWith(token)), tls };
    if (worker === undefined) return connect(url, options);
    return connect(urlOfWorker(url, worker), options).catch(async (error: unknown) => {
      if (!messageOf(error).includes('HTTP 404')) throw error;
      // A WebSocket's refusal comes without its text.
      const client = await connect(urlOfWorker(url, undefined), options);
      const workers = await client.getAttribute(FLEET_MBEAN, 'Workers').catch(() => []);
      await client.close();
      throw noSuchWorker(worker, workers as string[]);
    });
  }
}
