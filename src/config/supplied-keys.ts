export const SERVICE_PID = 'service.pid';
export const FACTORY_PID = 'service.factoryPid';
export const FILE_NAME = 'felix.fileinstall.filename';
/** The agent supplies these. They are never written, and mean nothing in a file or in input. */
export const SUPPLIED_KEYS: ReadonlySet<string> = new Set([SERVICE_PID, FACTORY_PID, FILE_NAME]);
