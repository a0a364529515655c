import { resolve } from 'node:path';
import { codeOf } from '../base/thrown';
import type { Finding } from '../config/read/own-files';
import { readRegularFile } from '../config/store/folder/edit-file';
import type { SettingsFile } from './settings-file';

const CERTIFICATE = /-----BEGIN [A-Z\d ]*CERTIFICATE-----/;
const PRIVATE_KEY = /-----BEGIN [A-Z ]*PRIVATE KEY-----/;

/** What is wrong with the PEM files that the settings name. Warnings only, since they may be put in place later. */
export function pemFindings(file: SettingsFile, base: string): Finding[] {
  const findings: Finding[] = [];
  const warn = (key: string, fault: string): undefined =>
    void findings.push({ severity: 'warning', line: file.lineOf(key) ?? null, message: `${key} ${fault}` });

  const read = (key: string, form: RegExp, what: string): string | undefined => {
    const path = String((file.values.get(key) as string | undefined) ?? '').trim();
    if (!path) return undefined;
    try {
      const text = readRegularFile(resolve(base, path))?.toString();
      if (text === undefined) return warn(key, 'names no file');
      return form.test(text) ? text : warn(key, `names a file that holds no PEM ${what}`);
    } catch {
      return warn(key, 'names a file that cannot be read');
    }
  };

  for (const prefix of ['tls', 'store.tls']) {
    const cert = read(`${prefix}.cert`, CERTIFICATE, 'certificate');
    const key = read(`${prefix}.key`, PRIVATE_KEY, 'private key');
    read(`${prefix}.ca`, CERTIFICATE, 'certificate');
    if (!cert || !key) continue;
    try {
      (require('node:tls') as typeof import('node:tls')).createSecureContext({ cert, key });
    } catch (error) {
      warn(
        `${prefix}.key`,
        `and ${prefix}.cert cannot be used together (${codeOf(error) ?? 'refused by TLS'})`,
      );
    }
  }
  return findings;
}
