const NUMBER = new Intl.NumberFormat('en', {
  maximumFractionDigits: 3,
  maximumSignificantDigits: 4,
  roundingPriority: 'morePrecision',
} as Intl.NumberFormatOptions);
const ROUGH = new Intl.NumberFormat('en', { maximumSignificantDigits: 3 });
const BYTE_UNITS = ['B', 'KiB', 'MiB', 'GiB', 'TiB', 'PiB'];

const rough = (value: number): string =>
  Math.abs(value) >= 100 ? NUMBER.format(Math.round(value)) : ROUGH.format(value);

/** A number for people, in the size of its unit that suits it. */
export function formatNumber(value: number, units?: string): string {
  switch (units) {
    case undefined:
      return NUMBER.format(value);
    case 'bytes': {
      const power = Math.min(BYTE_UNITS.length - 1, Math.floor(Math.log2(Math.max(1, Math.abs(value))) / 10));
      return `${rough(value / 1024 ** power)} ${BYTE_UNITS[power]}`;
    }
    case 'milliseconds':
      return formatDuration(value);
    case 'seconds':
      return value === 0 ? '0 s' : formatDuration(value * 1000);
    case 'ratio':
      return `${rough(Math.round(value * 10_000) / 100)}%`;
    default:
      return `${rough(value)} ${units}`;
  }
}

function formatDuration(milliseconds: number): string {
  if (milliseconds < 1000) return `${rough(milliseconds)} ms`;
  if (milliseconds < 60_000) return `${rough(milliseconds / 1000)} s`;
  const seconds = Math.floor(milliseconds / 1000);
  const [minutes, hours, days] = [60, 3600, 86_400].map((size) => Math.floor(seconds / size)) as [
    number,
    number,
    number,
  ];
  if (days > 0) return `${NUMBER.format(days)} d ${hours % 24} h`;
  return hours > 0 ? `${hours} h ${minutes % 60} min` : `${minutes} min ${seconds % 60} s`;
}
