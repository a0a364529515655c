import { defineCommand } from '../../core/command';
import { NAME_ARGUMENT, readableAttributes, readAttribute } from '../../mbeans/members';
import { parseRange, performanceData, STATES, statusLine } from '../../mbeans/nagios';

const UNKNOWN = STATES.indexOf('UNKNOWN');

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
  },
  examples: ['check nodejs:type=Memory HeapMemoryUsage.used --warning 500000000 --critical 900000000'],
  async run({ name, attribute, warning, critical }, { remote, out }) {
    const warns = parseRange('warning', warning);
    const isCritical = parseRange('critical', critical);
    const client = await remote.client();
    const value = numberOf(await readAttribute(client, name, attribute));
    if (Number.isNaN(value)) throw new Error(`${attribute} of ${name} is not a number`);
    const { attributes } = await client.getMBeanInfo(name);
    const info = attributes.find((each) => `${attribute}.`.startsWith(`${each.name}.`));
    const status = STATES.indexOf(isCritical(value) ? 'CRITICAL' : warns(value) ? 'WARNING' : 'OK');
    const data = performanceData(attribute, value, info?.descriptor ?? {}, [warning, critical]);
    out.line(`${statusLine(status, `${name} ${attribute} is ${value}`)} | ${data}`);
    return status;
  },
  reportFailure(message, out) {
    out.line(statusLine(UNKNOWN, message));
    return UNKNOWN;
  },
});

/** Infinities and very large integers arrive as text. */
function numberOf(value: unknown): number {
  const numeric = typeof value === 'string' ? value.trim() !== '' : typeof value !== 'object';
  return numeric ? Number(value) : NaN;
}
