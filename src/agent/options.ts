import type { Server } from 'node:http';
import type { Http2SecureServer } from 'node:http2';
import type { MetricsSource } from '../adaptors/prometheus/metric';
import type { ConfigService } from '../config/service-api';
import type { Caller } from '../jmx/info';
import type { MBeanServer } from '../jmx/runtime/mbean-server';
import type { Registration } from '../jmx/runtime/registry';
import type { Logger } from '../base/logger';

/** How to start an agent. An option beats the same setting in the environment or in `mbean.agent.cfg`. */
export interface AgentOptions {
  /** The base folder. Else `KARAF_BASE`, else the working directory. */
  base?: string;
  /** The configuration folder. Else `KARAF_ETC`, else `<base>/etc`. */
  etc?: string;
  /** The data folder. Else `KARAF_DATA`, else `<base>/data`. */
  data?: string;
  /** The instance name. Else `karaf.name`, else `root`. */
  name?: string;
  /** Framework properties, as `-D` gives them. */
  properties?: Record<string, string>;
  /** The address to listen on: `127.0.0.1` by default. */
  host?: string;
  /** 0 picks a free port, and false listens on nothing. */
  port?: number | false;
  /** The application's own server, to attach to instead of listening. */
  server?: Server | Http2SecureServer;
  /** The agent's prefix on that server: `/mbean` by default. */
  path?: string;
  /** False makes every caller an admin, and works on loopback alone. */
  auth?: boolean;
  /** The admin token, of at least 16 characters. By default a random one. */
  token?: string;
  /** Allows plain HTTP beyond loopback, for use behind a proxy that provides TLS. */
  insecure?: boolean;
  /** `etcd://host:port[,host:port]/prefix` keeps the configurations in etcd. */
  store?: string;
  /** By default the agent logs to standard error. */
  logger?: Logger;
  /** Checks the credentials that neither the token nor users.properties accepts. Null refuses them. */
  authenticate?: (
    credentials:
      | {
          /** The token that the client sent. */
          token: string;
        }
      | {
          /** The name that the client sent. */
          user: string;
          /** The password that the client sent. */
          password: string;
        },
  ) => Promise<Caller | null>;
  /** Keys of `mbean.agent.cfg`, which these beat. */
  settings?: Record<string, string | number | boolean>;
}

/** A running agent, as `startAgent` gives it. */
export interface Agent {
  /** Such as `ws://127.0.0.1:8778/rpc`. Undefined while nothing listens. */
  readonly url: string | undefined;
  /** The admin token. Undefined if `auth` is false. */
  readonly token: string | undefined;
  /** Calls the agent's MBeans in this process, as an admin. */
  readonly mbeans: MBeanServer;
  /** Reads, changes and binds configurations, as an admin. */
  readonly config: ConfigService;
  /** `name` overrides the declared one. Throws if the name is in use. */
  register(mbean: object, name?: string): Registration;
  /** Adds the application's own metrics, such as a prom-client registry, to `/metrics`. Returns their removal. */
  addMetrics(source: MetricsSource): () => void;
  /** Finishes the writes under way, and leaves no timer, watcher or socket. Safe to call twice. */
  close(): Promise<void>;
}
