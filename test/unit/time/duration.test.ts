import fc from 'fast-check';
import { expect, it } from 'vitest';
import { DAY, formatDuration, HOUR, MINUTE, parseDuration } from '../../../runner/time';

it.each([
  ['0', 0],
  ['250ms', 250],
  [' 90S ', 90_000],
  ['1h30m', 90 * MINUTE],
  ['1.5 hours', 90 * MINUTE],
  ['1 hour, 5 minutes and 10 seconds', 3_910_000],
  ['an hour', HOUR],
  ['half an hour', 30 * MINUTE],
  ['twenty-five minutes', 25 * MINUTE],
  ['three hundred and sixty five days', 365 * DAY],
  ['two thousand one hundred ms', 2100],
  ['2 weeks', 14 * DAY],
  ['1 month', 30 * DAY],
])('reads %j', (text, ms) => expect(parseDuration(text)).toBe(ms));

it.each(['', '5', '-5s', 'hour', '5 parsecs', '1h and', 'five three minutes', '1e3s', `${'9'.repeat(20)}s`])(
  'refuses %j',
  (text) => expect(parseDuration(text)).toBeNull(),
);

it('takes more number words', () => expect(parseDuration('a Dozen seconds', { dozen: 12 })).toBe(12_000));

it('writes what it can read back', () => {
  expect([0, 90 * MINUTE, DAY + 1, -1500].map(formatDuration)).toEqual(['0s', '1h 30m', '1d 1ms', '-1s 500ms']);
  const property = fc.property(fc.maxSafeNat(), (ms) => parseDuration(formatDuration(ms)) === ms);
  fc.assert(property, { seed: 1 });
});
