import { didYouMean } from '../base/nearest';
import { quoted } from '../base/printable';
import { shareAcrossCopies } from '../base/thrown';
import type { ConfigErrorCode } from './types';

/** A configuration call that was refused or that failed. Its message never holds a value. */
export class ConfigError extends Error {
  /** Always `ConfigError`. */
  override readonly name: string = 'ConfigError';
  /** The kind of failure, for a program to test. */
  readonly code: ConfigErrorCode;

  /** `options.cause` is the error behind it. */
  constructor(code: ConfigErrorCode, message: string, options?: ErrorOptions) {
    super(message, options);
    this.code = code;
  }
}

shareAcrossCopies(ConfigError, 'ConfigError');

export function notFound(pid: string, known: Iterable<string> = []): ConfigError {
  return new ConfigError(
    'CONFIG_NOT_FOUND',
    `There is no configuration ${quoted(pid)}${didYouMean(pid, known)}`,
  );
}
