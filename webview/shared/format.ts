const UNITS = [
  ['d', 86_400_000],
  ['h', 3_600_000],
  ['m', 60_000],
  ['s', 1000],
] as const;

/** The two largest units, as in `2h 5m`. */
export function formatElapsed(milliseconds: number): string {
  const total = Math.max(0, Math.round(milliseconds));
  if (total < 1000) return total === 0 ? '0s' : `${total}ms`;
  if (total < 10_000) return `${Math.floor(total / 100) / 10}s`;
  const largest = UNITS.findIndex(([, length]) => total >= length);
  let rest = total;
  return UNITS.slice(largest, largest + 2)
    .flatMap(([unit, length]) => {
      const count = Math.floor(rest / length);
      rest %= length;
      return count > 0 ? [`${count}${unit}`] : [];
    })
    .join(' ');
}

export function formatBytes(bytes: number): string {
  const units = ['B', 'KB', 'MB', 'GB', 'TB'];
  const power = Math.min(units.length - 1, Math.floor(Math.log2(Math.max(1, bytes)) / 10));
  const amount = bytes / 1024 ** power;
  return `${Number(amount.toFixed(amount < 10 ? 1 : 0))} ${units[power]}`;
}

const timeOfDay = new Intl.DateTimeFormat(undefined, { timeStyle: 'medium' });
const dayAndTime = new Intl.DateTimeFormat(undefined, { dateStyle: 'medium', timeStyle: 'medium' });

export const formatInstant = (instant: number | string): string => dayAndTime.format(new Date(instant));

/** Leaves out the date when it is today's. */
export function formatMoment(instant: number | string): string {
  const date = new Date(instant);
  return (date.toDateString() === new Date().toDateString() ? timeOfDay : dayAndTime).format(date);
}

export const formatCount = (count: number, noun: string): string =>
  `${count.toLocaleString()} ${noun}${count === 1 ? '' : 's'}`;
