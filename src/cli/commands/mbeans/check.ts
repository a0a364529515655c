import { isIPv6 } from 'node:net';
import { VERSION } from '../../../base/version';
import type { Descriptor } from '../../../jmx/info';
import { defineCommand } from '../../core/command';
import { EXIT, Failure, usageError } from '../../core/failure';
import { durationOption, integerOption } from '../../core/option-values';
import type { Remote } from '../../core/remote';
import type { ConnectionOptions } from '../../core/target';
import { NAME_ARGUMENT, readableAttributes, readAttribute } from '../../mbeans/members';
import { parseRange, performanceData, STATES, statusLine } from '../../mbeans/nagios';

const UNKNOWN = STATES.indexOf('UNKNOWN');
const BY_VARIABLE = 'log in by MBEAN_TOKEN, or by --user and MBEAN_PASSWORD';

export default defineCommand({
  summary: 'Test a number against thresholds, as a Nagios plugin',
  details:
    'A value outside a range alerts: 10 is 0 to 10, 10: is at least 10, ~:10 is at most 10.\n' +
    'With @, a value inside it alerts. Exit status: 0 OK, 1 WARNING, 2 CRITICAL, 3 UNKNOWN.',
  arguments: {
    name: NAME_ARGUMENT,
    attribute: {
      help: 'A number or a boolean, or such a part of an attribute',
      complete: readableAttributes,
    },
  },
  options: {
    warning: { short: 'w', value: 'RANGE', help: 'The range for WARNING' },
    critical: { short: 'c', value: 'RANGE', help: 'The range for CRITICAL' },
    timeout: { short: 't', value: 'SECONDS', help: 'Give up, as UNKNOWN, after this time in all' },
    hostname: {
      short: 'H',
      value: 'HOST',
      help: "The agent's host, in place of --url; with TLS if --tls-ca or --tls-cert is given",
    },
    port: { short: 'p', value: 'PORT', help: 'Its port (8778)' },
    verbose: { short: 'v', help: 'Add a line with the ranges' },
    version: { short: 'V', help: 'Print the version', suffices: true },
  },
  // The other options that the guidelines for plugins reserve.
  refuses: {
    '-u': 'write --url or --user, since plugins use it for either',
    ...Object.fromEntries(
      [
        '-a',
        '--authentication',
        '-l',
        '--logname',
        '--username',
        '--password',
        '--passwd',
        '-C',
        '--community',
      ].map((flag) => [flag, BY_VARIABLE]),
    ),
  },
  examples: ['check nodejs:type=Memory HeapMemoryUsage.used --warning 500000000 --critical 900000000'],
  urlOf({ hostname, port, ...rest }) {
    if (hostname === undefined && port === undefined) return undefined;
    const { url, 'tls-ca': ca, 'tls-cert': cert } = rest as ConnectionOptions;
    if (url !== undefined) throw usageError('Give --url, or -H and -p, not both');
    const host = hostname ?? '127.0.0.1';
    const number = integerOption('port', port ?? '8778', 1, 65_535);
    return `${(ca ?? cert) ? 'wss' : 'ws'}://${isIPv6(host) ? `[${host}]` : host}:${number}/rpc`;
  },
  async run({ name, attribute, warning, critical, timeout, verbose, version }, { remote, out }) {
    if (version) return out.line(`mbean check ${VERSION}`);
    const warns = parseRange('warning', warning);
    const isCritical = parseRange('critical', critical);
    const { value, descriptor } = await within(timeout, () => measure(remote, name, attribute));
    const status = STATES.indexOf(isCritical(value) ? 'CRITICAL' : warns(value) ? 'WARNING' : 'OK');
    const data = performanceData(attribute, value, descriptor, [warning, critical]);
    out.line(`${statusLine(status, `${name} ${attribute} is ${value}`)} | ${data}`);
    if (verbose) out.line(`warning range: ${warning ?? 'none'}, critical range: ${critical ?? 'none'}`);
    return status;
  },
  reportFailure(message, out) {
    out.line(statusLine(UNKNOWN, message));
    return UNKNOWN;
  },
});

async function measure(
  remote: Remote,
  name: string,
  attribute: string,
): Promise<{ value: number; descriptor: Descriptor }> {
  const client = await remote.client();
  const value = numberOf(await readAttribute(client, name, attribute));
  if (Number.isNaN(value)) throw new Error(`${attribute} of ${name} is not a number`);
  const { attributes } = await client.getMBeanInfo(name);
  const info = attributes.find((each) => `${attribute}.`.startsWith(`${each.name}.`));
  return { value, descriptor: info?.descriptor ?? {} };
}

/** A scheduler counts a plugin's whole run, however many calls it makes. */
async function within<T>(timeout: string | undefined, work: () => Promise<T>): Promise<T> {
  if (timeout === undefined) return work();
  const limit = durationOption('timeout', timeout);
  let timer: NodeJS.Timeout | undefined;
  const late = new Promise<never>((_resolve, reject) => {
    timer = setTimeout(reject, limit, new Failure(EXIT.noConnection, `No answer within ${limit / 1000} s`));
  });
  try {
    return await Promise.race([work(), late]);
  } finally {
    clearTimeout(timer);
  }
}

/** Infinities and very large integers arrive as text. */
function numberOf(value: unknown): number {
  const numeric = typeof value === 'string' ? value.trim() !== '' : typeof value !== 'object';
  return numeric ? Number(value) : NaN;
}
