export interface Tick {
  at: number;
  label: string;
  /** At midnight. */
  major: boolean;
}

const MINUTE = 60_000;
const DAY_MINUTES = 24 * 60;
const STEPS = [5, 10, 15, 30, 60, 120, 180, 360, 720, DAY_MINUTES, 2 * DAY_MINUTES, 4 * DAY_MINUTES];

const clockTime = new Intl.DateTimeFormat(undefined, { hour: 'numeric', minute: '2-digit' });
const dayName = new Intl.DateTimeFormat(undefined, { weekday: 'short', day: 'numeric' });

/** At most about `most` round times on the viewer's wall clock, which stay round across daylight-saving changes. */
export function ticksBetween(from: number, to: number, most: number): Tick[] {
  const step = STEPS.find((minutes) => (to - from) / (minutes * MINUTE) <= most) ?? 7 * DAY_MINUTES;
  const first = new Date(from);
  const ticks: Tick[] = [];
  for (let minutes = 0; ; minutes += step) {
    const at = new Date(first.getFullYear(), first.getMonth(), first.getDate(), 0, minutes).getTime();
    if (at > to) return ticks;
    const major = minutes % DAY_MINUTES === 0;
    if (at > (ticks.at(-1)?.at ?? from)) ticks.push({ at, major, label: (major ? dayName : clockTime).format(at) });
  }
}
