import { FormatError } from '../../src/properties/format-error';
import type { OwnDocument } from '../../src/config/service/own-files';
import type { MBeanConnection } from '../../src/jmx/runtime/connection';
import { ObjectName } from '../../src/jmx/object-name';
import type { Registration, Registry } from '../../src/jmx/runtime/registry';
import type { Logger } from '../../src/base/logger';
import { messageOf } from '../../src/base/thrown';
import { type Definition, definitionOf, type Readers } from './definition';
import { Monitor } from './monitor';

export interface MonitorServices {
  readonly registry: Registry;
  /** What the monitors observe through. */
  readonly mbeans: MBeanConnection;
  readonly log: Logger;
  readonly readers: Readers;
  read(bytes: Uint8Array): OwnDocument;
}

/** Keeps one monitor for each monitor file. A bad file has one too, which says what is wrong. */
export class Monitors {
  readonly #services: MonitorServices;
  readonly #running = new Map<string, { monitor: Monitor; registration: Registration | undefined }>();
  /** By file. A file that turns bad keeps its last good definition, and this is all that tells. */
  readonly #faults = new Map<string, string>();

  constructor(services: MonitorServices) {
    this.#services = services;
  }

  /** Throws a `FormatError`. */
  parse(bytes: Uint8Array, file: string): Definition {
    try {
      this.#faults.delete(file);
      return definitionOf(this.#services.read(bytes), this.#services.readers);
    } catch (error) {
      const line = error instanceof FormatError && error.line ? `, line ${error.line}` : '';
      this.#faults.set(file, `${file}${line}: ${messageOf(error)}`);
      throw error;
    }
  }

  /** Takes every monitor file that there is now. */
  update(files: ReadonlyMap<string, Definition | Error>): void {
    for (const file of this.#faults.keys()) if (!files.has(file)) this.#faults.delete(file);
    const fileOf = new Map<string, string>();
    const faults = new Map(this.#faults);
    for (const file of [...files.keys()].sort()) {
      const name = file.slice('mbean.agent.monitor-'.length, -'.cfg'.length);
      const winner = fileOf.get(name);
      if (winner) faults.set(winner, `${file} is ignored, because ${winner} names the same monitor`);
      else fileOf.set(name, file);
    }
    for (const name of this.#running.keys()) if (!fileOf.has(name)) this.#stop(name);
    for (const [name, file] of fileOf) {
      const parsed = files.get(file)!;
      const monitor = this.#running.get(name)?.monitor ?? this.#start(name);
      if (parsed instanceof Error) monitor.configure(undefined, faults.get(file) ?? parsed.message);
      else monitor.configure(parsed, faults.get(file));
    }
  }

  close(): void {
    for (const { monitor } of this.#running.values()) monitor.stop();
  }

  #start(name: string): Monitor {
    const { registry, mbeans, log } = this.#services;
    const monitor = new Monitor(name, mbeans, log);
    const value = /[,=:"*?\n]/.test(name) ? ObjectName.quote(name) : name;
    let registration: Registration | undefined;
    try {
      registration = registry.register(monitor, `mbean.agent:type=Monitor,name=${value}`);
    } catch (error) {
      log.error(`The monitor ${name} can only log: ${messageOf(error)}`);
    }
    this.#running.set(name, { monitor, registration });
    return monitor;
  }

  #stop(name: string): void {
    const { monitor, registration } = this.#running.get(name)!;
    monitor.stop();
    registration?.unregister();
    this.#running.delete(name);
  }
}
