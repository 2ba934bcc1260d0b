import fs from 'node:fs';
import path from 'node:path';
import { expect, it, vi } from 'vitest';
import { STOP } from '../../../runner/library';
import { SqliteStore } from '../../../runner/store';
import { fail, outcomes, temporaryFile, virtual } from './support';

/** One life of a program: it adds its job at `start`, runs for a while and closes. */
async function life(store, start, length, when, action = () => {}, options = {}) {
  const { scheduler } = virtual({ store, start, keepRuns: 5 });
  const job = scheduler.add(when, action, { name: 'job', ...options });
  await scheduler.runFor(length);
  const { state, runCount, nextAt } = job;
  await scheduler.close();
  return { state, runCount, nextAt: nextAt && +nextAt, outcomes: outcomes(job), history: job.history };
}

it('keeps the history and the activation of a job by its name', async () => {
  const store = temporaryFile();
  await life(store, 0, 15, 'every 7ms', () => fail('first life'));
  const second = await life(store, 16, 6, 'every 7ms');
  expect(second).toMatchObject({ runCount: 3, nextAt: 28, outcomes: ['failed:error', 'failed:error', 'done'] });
  expect(second.history[0].detail).toBe('first life');
});

it('catches up on what was missed in between', async () => {
  const store = temporaryFile();
  await life(store, '2027-01-01T12:00Z', 0, 'daily');
  expect((await life(store, '2027-01-05T12:00Z', 0, 'daily')).outcomes).toEqual(['skipped:missed', 'done']);
});

it.each([
  ['a single time', 'after 5ms', () => {}, {}],
  ['STOP', 'every 5ms', () => STOP, {}],
  ['maxRuns', 'every 5ms', () => {}, { maxRuns: 1 }],
])('does not repeat what %s has finished, until the trigger changes', async (_, when, action, options) => {
  const store = temporaryFile();
  await life(store, 0, 20, when, action, options);
  expect(await life(store, 30, 20, when, action, options)).toMatchObject({ state: 'finished', runCount: 1 });
  expect(await life(store, 60, 20, 'after 6ms', action, options)).toMatchObject({ runCount: 2 });
});

it('goes on with a retry, and with its event', async () => {
  const store = temporaryFile();
  const options = { name: 'job', on: 'event go', retries: 1 };
  const { scheduler } = virtual({ store });
  scheduler.add(null, () => fail(), options);
  scheduler.emit('go', { size: 1 });
  scheduler.emit('go', 1n);
  await scheduler.close();

  const action = vi.fn();
  expect((await life(store, 500, '1s', null, action, options)).outcomes).toEqual(['done', 'done']);
  expect(action.mock.calls.flat()).toMatchObject([
    { attempt: 2, event: { payload: { size: 1 } } },
    { attempt: 1, event: { payload: undefined } },
  ]);
});

it('forgets pauses, unnamed jobs and old runs, and leaves alone a job that is not added', async () => {
  const store = temporaryFile();
  const { scheduler } = virtual({ store, keepRuns: 5 });
  const jobs = [{ name: 'job' }, { name: 'other' }, {}].map((options) => scheduler.add('every 1ms', () => {}, options));
  await scheduler.runFor(50);
  jobs[0].pause();
  await scheduler.close();
  expect(await life(store, 100, 2, 'every 1ms')).toMatchObject({ state: 'active', runCount: 52 });

  const file = SqliteStore.open(store);
  expect(file.load().jobs.map(({ name, history }) => [name, history.runCount])).toEqual([
    ['job', 52],
    ['other', 50],
  ]);
  expect(file.runs({})).toHaveLength(10);
  file.close();
});

it('refuses a file that is in use, or is no store, and leaves it as it is', async () => {
  const store = temporaryFile();
  const { scheduler } = virtual({ store });
  expect(() => virtual({ store })).toThrow(`in use by a scheduler in process ${process.pid}`);
  await scheduler.close();

  fs.writeFileSync(store, 'notes '.repeat(100));
  expect(() => virtual({ store })).toThrow(/cannot be opened.*not a database/);
  expect(fs.readFileSync(store, 'utf8')).toBe('notes '.repeat(100));
  expect(fs.readdirSync(path.dirname(store))).toEqual(['jobs.db']);
});

it('starts nothing while the file cannot be written, and loses nothing', async () => {
  const { scheduler, errors } = virtual({ store: temporaryFile() });
  const job = scheduler.add('every 10ms', () => {}, { name: 'job' });
  const commit = vi.spyOn(SqliteStore.prototype, 'commit').mockImplementation(() => fail('disk full'));
  await scheduler.runFor(25);
  expect([job.runCount, errors]).toEqual([0, [new Error('disk full')]]);
  commit.mockRestore();
  await scheduler.runPending();
  expect(outcomes(job)).toEqual(['done', 'skipped:overlap']);
});
