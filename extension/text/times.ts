const SECOND = 1000;
const MINUTE = 60 * SECOND;
const HOUR = 60 * MINUTE;
const DAY = 24 * HOUR;

const UNITS = [
  [DAY, 'd'],
  [HOUR, 'h'],
  [MINUTE, 'm'],
  [SECOND, 's'],
] as const;

/** `3m 20s`, `2d 5h`: the largest unit that fits and, with `parts` 2, the next one. */
export function span(ms: number, parts: 1 | 2 = 2): string {
  const largest = UNITS.findIndex(([size]) => ms >= size);
  const [unit, next] = [UNITS[largest], UNITS[largest + 1]];
  if (!unit) return '0s';
  const rest = parts === 2 && next && Math.floor((ms % unit[0]) / next[0]);
  return `${Math.floor(ms / unit[0])}${unit[1]}${rest ? ` ${rest}${next[1]}` : ''}`;
}

/** A span that is still growing or shrinking. After a minute it drops the seconds, so that rows keep still. */
export function ticking(ms: number): string {
  return span(ms, ms < HOUR ? 1 : 2);
}

/** How long something took. */
export function took(ms: number): string {
  if (ms < SECOND) return `${Math.max(0, ms)}ms`;
  return ms < 10 * SECOND ? `${Math.floor(ms / 100) / 10}s` : span(ms);
}

export function ago(time: string, now: number): string {
  const ms = now - Date.parse(time);
  return ms < MINUTE ? 'just now' : `${span(ms, 1)} ago`;
}

export function ahead(time: string, now: number): string {
  const ms = Date.parse(time) - now;
  return ms < SECOND ? 'now' : `in ${ticking(ms)}`;
}

/** `18:30`, `Tue 09:00`, `Mar 1, 2027, 09:00`: on the user's clock, with no more of the date than it takes. */
export function clockTime(time: string | number, now: number): string {
  const date = new Date(time);
  const today = date.toDateString() === new Date(now).toDateString();
  const thisWeek = date.getTime() > now && date.getTime() - now < 6 * DAY;
  const day: Intl.DateTimeFormatOptions = thisWeek
    ? { weekday: 'short' }
    : { month: 'short', day: 'numeric', year: 'numeric' };
  const second = date.getSeconds() === 0 ? undefined : '2-digit';
  return date.toLocaleString('en', {
    ...(today ? {} : day),
    hour: '2-digit',
    minute: '2-digit',
    second,
    hourCycle: 'h23',
  });
}
