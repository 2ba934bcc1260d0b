import { setTimeout as realDelay } from 'node:timers/promises';
import { expect, it } from 'vitest';
import { Scheduler } from '../../../runner/library';
import { outcomes, virtual } from './support';

it.each([
  ['a function', (work) => work],
  ['an asynchronous function', (work) => (context) => realDelay(1).then(() => work(context))],
])('fires a 5 ms job twice at each 10 ms step, as %s', async (_, wrap) => {
  const { scheduler, clock, log } = virtual({ tick: 10, patience: '1 minute' });
  scheduler.add(
    'every 5ms',
    wrap(({ dt, scheduledAt }) => log.push([clock.now(), +scheduledAt, dt].join())),
  );
  await scheduler.runFor(29);
  expect(log).toEqual(['10,5,5', '10,10,5', '20,15,5', '20,20,5']);
});

it('gives the same dt from the first call, and after a pause', async () => {
  const { scheduler, log } = virtual({ tick: 10, start: 3 });
  const job = scheduler.add('every 25ms', ({ dt }) => void log.push(dt));
  await scheduler.runFor(60);
  job.pause();
  await scheduler.runFor(105);
  job.resume();
  await scheduler.runFor(40);
  expect(log).toEqual([25, 25, 25, 25]);
});

it('takes every step that has passed, each after the one before has ended', async () => {
  const { scheduler, clock, log } = virtual({ tick: 10, patience: '1 minute' });
  scheduler.add('every 10ms', ({ scheduledAt }) => realDelay(2).then(() => log.push(`slow ${+scheduledAt}`)));
  scheduler.add(null, ({ scheduledAt, dt }) => void log.push(`step ${+scheduledAt} ${dt}`), { on: 'update' });
  clock.advance(35);
  await scheduler.runPending();
  expect(log).toEqual(['step 10 10', 'slow 10', 'step 20 10', 'slow 20', 'step 30 10', 'slow 30']);
  expect(scheduler.idleMs()).toBe(5);
});

it('misses nothing, however far behind it is', async () => {
  const { scheduler, clock } = virtual({ tick: '10 minutes' });
  const job = scheduler.add('every minute', () => {});
  clock.advance('2 days');
  await scheduler.runPending();
  expect(job.runCount).toBe(2880);
});

it('does not make up for the time before a job was added', async () => {
  const { scheduler, clock, log, note } = virtual({ tick: 10 });
  clock.advance(1005);
  scheduler.add('every 10ms', note());
  await scheduler.runFor(10);
  expect(log).toEqual(['@1010']);
});

it('takes a tick that is no whole number of milliseconds', async () => {
  const { scheduler } = virtual({ tick: 1000 / 60 });
  const job = scheduler.add(null, () => {}, { on: 'update' });
  await scheduler.runFor('1 minute');
  expect(job.runCount).toBe(3600);
});

it('goes on after a function that holds up its step has timed out', async () => {
  const { scheduler } = virtual({ tick: 10 });
  const stuck = scheduler.add('after 10ms', ({ sleep }) => sleep('1 day'), { timeout: 25 });
  const steady = scheduler.add('every 10ms', () => {});
  await scheduler.runFor(30);
  expect(steady.runCount).toBe(1);
  await scheduler.runFor(10);
  expect([outcomes(stuck), steady.runCount]).toEqual([['failed:timeout'], 4]);
});

it('steps on the real clock once started', async () => {
  const scheduler = new Scheduler({ tick: 4 }).start();
  const job = scheduler.add('every 2ms 20 times', () => realDelay(3));
  await expect.poll(() => job.state).toBe('finished');
  expect(outcomes(job)).toEqual(Array(20).fill('done'));
  await scheduler.close();
});
