import fc from 'fast-check';
import { afterEach, expect, it, vi } from 'vitest';
import {
  addMonths,
  END_OF_TIME,
  formatInstant,
  HOUR,
  isZone,
  machineZone,
  monthOf,
  startOfMonth,
  weekdayOf,
  zoneNamed,
  zoneNames,
} from '../../../runner/time';

const at = (text) => Date.parse(`${text}Z`);

afterEach(() => void vi.unstubAllEnvs());

it('reads the clock of any zone as Intl does', () => {
  const instants = fc.integer({ min: 0, max: 2 ** 32 }).map((seconds) => seconds * 1000);
  const property = fc.property(fc.constantFrom(...zoneNames()), instants, (timeZone, instant) => {
    const reading = new Date(instant).toLocaleString('sv', { timeZone }).replace(' ', 'T');
    expect(zoneNamed(timeZone).wallAt(instant)).toBe(at(reading));
  });
  fc.assert(property, { seed: 1, numRuns: 300 });
});

it('finds a change, and resolves readings that are skipped or repeated', () => {
  const zone = zoneNamed('America/New_York');
  const change = { at: at('2027-03-14T07:00'), before: -5 * HOUR, after: -4 * HOUR };
  expect(zone.changeBetween(at('2027-01-01T00:00'), at('2028-01-01T00:00'))).toEqual(change);
  expect(zone.instantAt(at('2027-03-14T02:30'))).toBe(change.at);
  expect(zone.instantAt(at('2027-11-07T01:30'))).toBe(at('2027-11-07T05:30'));
});

it('knows names in any letter case, and refuses others', () => {
  expect(['utc', 'europe/amsterdam', 'Asia/Kolkata', 'Amsterdam', ''].map(isZone)).toEqual([
    true,
    true,
    true,
    false,
    false,
  ]);
  expect(() => zoneNamed('Amsterdam')).toThrow(/not a time zone/);
});

it("uses the machine's zone by default", () => {
  vi.stubEnv('TZ', 'Australia/Lord_Howe');
  expect(machineZone()).toBe('Australia/Lord_Howe');
  expect(formatInstant(at('2027-07-01T00:00'))).toBe('2027-07-01T10:30:00+10:30');
});

it('writes an instant with its offset', () => {
  expect(formatInstant(at('2027-01-01T00:00:00.250'), 'America/St_Johns')).toBe('2026-12-31T20:30:00.250-03:30');
});

it('counts months and weekdays as Date does', () => {
  const property = fc.property(fc.integer({ min: -1e13, max: END_OF_TIME }), (wall) => {
    const date = new Date(wall);
    expect(startOfMonth(monthOf(wall))).toBe(Date.UTC(date.getUTCFullYear(), date.getUTCMonth()));
    expect(weekdayOf(wall)).toBe(date.getUTCDay());
  });
  fc.assert(property, { seed: 1, numRuns: 1000 });
  expect(addMonths(at('2028-01-31T09:00'), 1)).toBe(at('2028-02-29T09:00'));
});
