import { quoted } from '../../base/printable';
import { modelOf } from '../model/model';
import { processState } from '../process-state';

/** What a notification carries besides its type. */
export interface NotificationDetails {
  /** What happened, for people. */
  message?: string;
  /** Details for programs. Listeners get them as JSON. */
  userData?: unknown;
}

type Outlet = (type: string, details: NotificationDetails) => void;

const outlets = (processState.outlets ??= new WeakMap());

/** Sends a notification from every name that the MBean is registered under. Throws if its type is not declared. */
export function emitNotification(mbean: object, type: string, details: NotificationDetails = {}): void {
  const { className, notifications } = modelOf(mbean);
  if (!notifications.some(({ types }) => types.includes(type))) {
    throw new TypeError(`${className} does not declare the notification type ${quoted(type)}`);
  }
  for (const outlet of outlets.get(mbean) ?? []) outlet(type, details);
}

/** Routes an MBean's notifications to a registry, until the returned function is called. */
export function connectOutlet(mbean: object, outlet: Outlet): () => void {
  const own = outlets.get(mbean) ?? new Set();
  outlets.set(mbean, own.add(outlet));
  return () => own.delete(outlet);
}

export function isRegisteredAnywhere(mbean: object): boolean {
  return !!outlets.get(mbean)?.size;
}
