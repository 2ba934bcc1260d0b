import fs from 'node:fs';
import { pathToFileURL } from 'node:url';
import { expect, it } from 'vitest';
import { Scheduler, SystemClock, trigger, VirtualClock } from '../../../runner/library';
import { temporaryFile, virtual } from './support';

it.each([
  [() => trigger('daily', { tz: 'UTC' }), /no option "tz"/],
  [() => trigger('daily', 'UTC'), /object with keys such as "timezone"/],
  [() => trigger('daily').next(null), /"null" is not a date/],
  [() => new SystemClock(10), /speed: 60/],
  [() => new SystemClock({ rate: 10 }), /speed: 60/],
  [() => new VirtualClock({ start: 0 }), /An object is not a date/],
  [() => new Scheduler(new VirtualClock()), /object with keys such as "clock"/],
  [() => new Scheduler({ store: { file: 'x' } }), /path must be a string/],
  [(scheduler) => scheduler.add('daily', () => {}, 'name'), /object with keys such as "name"/],
  [(scheduler) => scheduler.add('event go', () => {}), /the option on/],
  [(scheduler) => scheduler.clear({ tag: 'a' }), /tag must be a string/],
  [(scheduler) => scheduler.emit({ name: 'go' }), /name must be a string/],
  [(scheduler) => scheduler.runAll('10s'), /"delay"/],
  [(scheduler) => scheduler.close(5), /"timeout"/],
])('refuses rather than ignores %s', async (call, message) => {
  await expect(async () => call(virtual().scheduler)).rejects.toThrow(message);
});

it('takes a URL for its store, and ":memory:" for none', async () => {
  const file = temporaryFile();
  for (const store of [pathToFileURL(file), ':memory:']) await new Scheduler({ store }).close();
  expect([file, ':memory:'].map((each) => fs.existsSync(each))).toEqual([true, false]);
});
