import type { OwnFile } from '../config/read/own-files';
import type { MBeanConnection } from '../jmx/runtime/connection';
import { ObjectName } from '../jmx/object-name';
import type { Registration } from '../jmx/runtime/registry';
import type { Logger } from '../base/logger';
import { messageOf } from '../base/thrown';
import type { Definition } from './definition';
import { Observer } from './observer';

export interface MonitorServices {
  /** Shows a monitor as an MBean. */
  register(this: void, monitor: Observer, name: string): Registration;
  /** What the monitors observe through. */
  readonly mbeans: MBeanConnection;
  readonly log: Logger;
  /** Called after each sample of any monitor. */
  onSample(this: void): void;
}

/** Keeps one monitor for each monitor file. A bad file has one too, which says what is wrong. */
export class Monitors {
  readonly #services: MonitorServices;
  readonly #running = new Map<string, { monitor: Observer; registration: Registration | undefined }>();

  constructor(services: MonitorServices) {
    this.#services = services;
  }

  /** Takes every monitor file that there is now. */
  update(files: ReadonlyMap<string, OwnFile<Definition>>): void {
    const fileOf = new Map<string, string>();
    const faults = new Map<string, string>();
    for (const file of [...files.keys()].sort()) {
      const name = file.slice('mbean.agent.monitor-'.length, -'.cfg'.length);
      const winner = fileOf.get(name);
      if (winner) faults.set(winner, `${file} is ignored, because ${winner} names the same monitor`);
      else fileOf.set(name, file);
    }
    for (const name of this.#running.keys()) if (!fileOf.has(name)) this.#stop(name);
    for (const [name, file] of fileOf) {
      const { value, fault } = files.get(file)!;
      const monitor = this.#running.get(name)?.monitor ?? this.#start(name);
      monitor.configure(value, faults.get(file) ?? fault);
    }
  }

  /** By name. */
  all(): Map<string, Observer> {
    return new Map([...this.#running].map(([name, { monitor }]) => [name, monitor]));
  }

  close(): void {
    for (const { monitor } of this.#running.values()) monitor.stop();
  }

  #start(name: string): Observer {
    const { register, mbeans, log, onSample } = this.#services;
    const monitor = new Observer(name, mbeans, log);
    monitor.onSample = onSample;
    const value = /[,=:"*?\n]/.test(name) ? ObjectName.quote(name) : name;
    let registration: Registration | undefined;
    try {
      registration = register(monitor, `mbean.agent:type=Monitor,name=${value}`);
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
