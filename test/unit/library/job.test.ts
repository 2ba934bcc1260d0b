import { getEventListeners } from 'node:events';
import { describe, expect, it, vi } from 'vitest';
import { STOP } from '../../../runner/library';
import { fail, outcomes, virtual } from './support';

it('tells of its past and its future', async () => {
  const { scheduler } = virtual({ keepRuns: 2 });
  const job = scheduler.add('every 10ms', ({ sleep }) => sleep(2), { description: 'Polls' });
  expect(job).toMatchObject({ state: 'active', description: 'Polls', firstRunAt: null, history: [] });
  await scheduler.runFor(41);
  expect(job).toMatchObject({ firstRunAt: new Date(10), lastRunAt: new Date(40), nextAt: new Date(50), runCount: 4 });
  expect(job.history).toMatchObject([
    { state: 'done', startedAt: new Date(20), finishedAt: new Date(22) },
    { state: 'done', startedAt: new Date(30) },
    { state: 'running', finishedAt: null },
  ]);
});

it('counts pauses, and drops the times in them', async () => {
  const { scheduler } = virtual();
  const action = vi.fn();
  const job = scheduler.add('every 10ms', action);
  job.resume();
  job.pause();
  job.pause();
  job.resume();
  await scheduler.runFor(25);
  expect([job.state, job.nextAt]).toEqual(['paused', null]);
  job.resume();
  await scheduler.runFor(5);
  expect(action.mock.calls.flat()).toMatchObject([{ scheduledAt: new Date(30), dt: 5 }]);
});

it('asks a rule once for each time, whatever else changes', async () => {
  const { scheduler, log, note } = virtual();
  let gap = 5;
  const job = scheduler.add((_, now) => now + (gap *= 2), note());
  await scheduler.runFor(15);
  job.addTag('slow');
  job.pause();
  job.resume();
  await scheduler.runFor(60);
  expect(log).toEqual(['@10', '@30', '@70']);
});

describe('cancel', () => {
  it('aborts its run, and frees its name', async () => {
    const { scheduler, errors } = virtual();
    const job = scheduler.add('every 10ms', ({ sleep }) => sleep(100), { name: 'a' });
    await scheduler.runFor(10);
    job.cancel();
    const next = scheduler.add('every 10ms', () => {}, { name: 'a' });
    job.cancel();
    job.pause();
    await scheduler.runFor(10);
    expect([job.state, outcomes(job), outcomes(next), errors]).toEqual(['cancelled', ['cancelled'], ['done'], []]);
  });

  it('works from its own function, and on a job that is due at the same time', async () => {
    const { scheduler, log, note } = virtual();
    scheduler.add('every 10ms', ({ job }) => [note('first')(), job.cancel(), second.cancel()]);
    const second = scheduler.add('every 10ms', note('second'));
    await scheduler.runFor(30);
    expect(log).toEqual(['first@10']);
  });

  it("follows its owner's signal, and lets go of it", async () => {
    const { scheduler } = virtual();
    const owner = new AbortController();
    const add = (when) => scheduler.add(when, () => {}, { signal: owner.signal });
    const once = add('now');
    await scheduler.runFor(1);
    expect(getEventListeners(owner.signal, 'abort')).toEqual([]);
    const [lasting] = Array(20).fill('daily').map(add);
    expect(getEventListeners(owner.signal, 'abort')).toHaveLength(1);
    owner.abort();
    const late = add('daily');
    expect([once, lasting, late].map((job) => job.state)).toEqual(['finished', 'cancelled', 'cancelled']);
    expect(scheduler.jobs()).toEqual([]);
  });
});

describe('reschedule', () => {
  it('counts the new trigger from now, and keeps the old one if the new is wrong', async () => {
    const { scheduler, log, note } = virtual();
    const job = scheduler.add('every 10ms', note());
    await scheduler.runFor(12);
    expect(() => job.reschedule('evry day')).toThrow(SyntaxError);
    expect(job.nextAt).toEqual(new Date(20));
    job.reschedule('every 7ms');
    await scheduler.runFor(14);
    job.reschedule(null);
    await scheduler.runFor(100);
    expect([log, job.state]).toEqual([['@10', '@19', '@26'], 'active']);
  });

  it.each(['daily', 'now'])('asks a new rule once for each time, in place of "%s"', async (when) => {
    const { scheduler } = virtual();
    const job = scheduler.add(when, () => {});
    await scheduler.runFor(5);
    const rule = vi.fn(() => 50);
    job.reschedule(rule);
    expect(rule.mock.calls).toEqual([[null, 5]]);
  });

  it('revives a finished job, from inside its function or later', async () => {
    const { scheduler, clock, log, note } = virtual();
    const job = scheduler.add('after 5ms', ({ job }) => [note()(), clock.now() === 5 && job.reschedule('after 5ms')]);
    await scheduler.runUntilIdle();
    expect(job.state).toBe('finished');
    job.reschedule('after 5ms');
    await scheduler.runUntilIdle();
    expect([log, job.runCount, job.history.length]).toEqual([['@5', '@10', '@15'], 3, 3]);
  });
});

it('calls its actions in turn, up to one that throws', async () => {
  const { scheduler, log, note } = virtual();
  const job = scheduler.add('every 10ms', ({ sleep }) => sleep(1));
  const broken = () => fail();
  for (const action of [note('a'), broken, () => STOP, note('b')]) job.addAction(action);
  await scheduler.runFor(15);
  expect([job.removeAction(broken), job.removeAction(broken)]).toEqual([true, false]);
  await scheduler.runFor(50);
  expect([log, job.state]).toEqual([['a@11', 'a@21', 'b@21'], 'finished']);
});

it('has tags that change', () => {
  const { scheduler } = virtual();
  const job = scheduler.add('daily', () => {}, { tags: 'a, b' });
  job.addTag('c');
  job.addTag('c');
  job.removeTag('a');
  expect([job.tags, scheduler.jobs('a').length, scheduler.jobs('c').length]).toEqual([['b', 'c'], 0, 1]);
  job.tags = [];
  expect(job.tags).toEqual([]);
});

describe('a lifetime', () => {
  it('can be read, extended and set, and includes its end', async () => {
    const { scheduler, log, note } = virtual();
    const job = scheduler.add('every 10ms', note(), { lifetime: 15 });
    await scheduler.runFor(12);
    expect([job.lifetime, job.state, job.nextAt]).toEqual([3, 'active', null]);
    job.extendLifetime('20ms');
    await scheduler.runFor(13);
    expect(job.lifetime).toBe(10);
    job.lifetime = 15;
    await scheduler.runFor(100);
    expect([log.join(''), job.lifetime, job.state]).toEqual(['@10@20@30@40', 0, 'finished']);
    expect(() => job.extendLifetime(10)).toThrow(/is finished/);
  });

  it('is endless by default, and ends events too', () => {
    const { scheduler, clock } = virtual();
    const job = scheduler.add(null, () => {}, { on: 'event go' });
    expect(job.lifetime).toBe(Infinity);
    job.lifetime = '1s';
    clock.advance(999);
    expect(scheduler.emit('go')).toBe(1);
    clock.advance(1);
    expect([scheduler.emit('go'), scheduler.jobs()]).toEqual([0, []]);
  });
});
