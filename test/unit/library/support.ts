import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { onTestFinished } from 'vitest';
import { Scheduler, VirtualClock } from '../../../runner/library';

/** A scheduler on a virtual clock. `note(name)` is an action that logs `name@time`, and `errors` is what it reported. */
export function virtual({ start = 0, defaults = {}, ...options } = {}) {
  const clock = new VirtualClock(start);
  const errors = [];
  const onError = (error) => errors.push(error);
  const scheduler = new Scheduler({ clock, onError, defaults: { timezone: 'UTC', ...defaults }, ...options });
  onTestFinished(() => scheduler.close({ timeout: 0 }));
  const log = [];
  const note =
    (name = '') =>
    () =>
      void log.push(`${name}@${clock.now()}`);
  return { scheduler, clock, errors, log, note };
}

export const outcomes = (job) => job.history.map(({ state, reason }) => (reason ? `${state}:${reason}` : state));

export function fail(message = 'broken') {
  throw new Error(message);
}

export function temporaryFile() {
  const folder = fs.mkdtempSync(path.join(os.tmpdir(), 'offstage-'));
  onTestFinished(() => fs.rmSync(folder, { recursive: true, force: true }));
  return path.join(folder, 'state', 'jobs.db');
}
