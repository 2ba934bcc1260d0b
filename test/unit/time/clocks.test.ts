import { afterEach, beforeEach, describe, expect, it, vi } from 'vitest';
import { DAY, SystemClock, VirtualClock } from '../../../runner/time';

describe('VirtualClock', () => {
  it('calls timers in order, each at its own time, including those set on the way', () => {
    const clock = new VirtualClock(1000);
    const calls = [];
    const note = (name) => () => calls.push(`${name} ${clock.now()}`);
    clock.setTimer(30, note('late'));
    clock.setTimer(10, () => clock.setTimer(5, note('nested')));
    clock.setTimer(30, note('later'));
    clock.setTimer(20, note('cancelled'))();
    clock.setTimer(101, note('beyond'));

    clock.advance(100);

    expect(calls).toEqual(['nested 1015', 'late 1030', 'later 1030']);
    expect([clock.now(), clock.nextTimerAt()]).toEqual([1100, 1101]);
  });

  it('keeps the delay that a timer has left when it is set back', () => {
    const clock = new VirtualClock('2027-01-02');
    clock.setTimer(500, () => {});
    clock.set(new Date('2027-01-01'));
    expect(clock.nextTimerAt()).toBe(Date.parse('2027-01-01') + 500);
  });

  it('refuses what is no duration or date', () => {
    const clock = new VirtualClock();
    for (const duration of [-1, NaN, 'soon']) expect(() => clock.advance(duration)).toThrow(/not a duration/);
    expect(() => clock.set('someday')).toThrow(/not a date/);
  });
});

describe('SystemClock', () => {
  beforeEach(() => void vi.useFakeTimers({ now: 50_000 }));
  afterEach(() => void vi.useRealTimers());

  it("follows the machine's date, which its timers ignore", () => {
    const clock = new SystemClock();
    const ring = vi.fn();
    clock.setTimer(100, ring);
    vi.setSystemTime(90_000);
    expect(clock.now()).toBe(90_000);
    vi.advanceTimersByTime(99);
    expect(ring).not.toHaveBeenCalled();
    vi.advanceTimersByTime(1);
    expect(ring).toHaveBeenCalledOnce();
  });

  it('stands still while paused, and takes timers along to a new speed', () => {
    const clock = new SystemClock();
    const rungAt = [];
    clock.setTimer(1000, () => rungAt.push(clock.now()));
    vi.advanceTimersByTime(400);
    clock.pause();
    vi.advanceTimersByTime(DAY);
    expect([clock.now(), clock.paused, rungAt]).toEqual([50_400, true, []]);
    clock.speed = 10;
    clock.resume();
    vi.advanceTimersByTime(100);
    expect([clock.now(), rungAt]).toEqual([51_400, [51_000]]);
  });

  it('waits longer than setTimeout can, and cancels', () => {
    const clock = new SystemClock();
    const rungAt = [];
    clock.setTimer(60 * DAY, () => rungAt.push(clock.now()));
    clock.setTimer(5, () => rungAt.push('cancelled'))();
    vi.runAllTimers();
    expect(rungAt).toEqual([50_000 + 60 * DAY]);
  });

  it.each([0, -1, NaN, Infinity])('refuses the speed %d', (speed) => {
    expect(() => new SystemClock({ speed })).toThrow(RangeError);
  });
});
