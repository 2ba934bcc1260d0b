import { describe, expect, it } from 'vitest';
import { medianDuration, simulate, UNLIMITED } from '../../../runner/engine';
import { language, ms, Rig } from './rig';

async function simulated(rig, duration, durations = {}, limit = 1000) {
  const { jobs, liveRuns } = rig.engine.snapshot();
  const from = rig.clock.now();
  const { runs, truncated } = await simulate({
    ...{ language, budget: rig.budget ?? UNLIMITED, jobs, liveRuns, from, until: from + ms(duration), limit },
    durationOf: (job) => ms(durations[job] ?? '1s'),
    giveWay: async () => undefined,
  });
  const lines = runs.map(
    (run) => `${(run.startedAt ?? run.scheduledAt).slice(11, 16)} ${run.job} ${run.reason ?? run.state}`,
  );
  return truncated ? [...lines, '…'] : lines;
}

describe('a simulation', () => {
  it('shows overlaps, queueing and dependencies, and changes nothing', async () => {
    const rig = new Rig({ budget: { cpus: 1 } });
    rig.file({
      slow: { when: ['every hour'], cpus: 1 },
      queued: { when: ['at 1:10'], cpus: 1, held: true },
      report: { after: [{ target: 'queued', state: 'done' }] },
    });
    const before = JSON.stringify(rig.engine.snapshot());
    expect(await simulated(rig, '3h', { slow: '90m', queued: '5m' })).toEqual([
      '01:00 slow done',
      '02:00 slow overlap',
      '02:30 queued done',
      '02:35 report done',
      '03:00 slow done',
    ]);
    expect(JSON.stringify(rig.engine.snapshot())).toBe(before);
    expect(rig.starts).toEqual([]);
  });

  it('starts from the runs that are live', async () => {
    const rig = new Rig({ budget: { slots: 1 } });
    rig.submit({ name: 'first' });
    rig.submit({ name: 'second' });
    rig.clock.advance('10m');
    expect(await simulated(rig, '1h', { first: '25m' })).toEqual(['00:25 second done']);
  });

  it('shows a pending retry at its time', async () => {
    const rig = new Rig();
    rig.end(rig.submit({ name: 'flaky', retries: 1, retryDelay: ms('20m') }), 1);
    expect(await simulated(rig, '1h')).toEqual(['00:20 flaky done']);
  });

  it('foretells random times exactly', async () => {
    const rig = new Rig({ takes: '1s' });
    rig.create('job', { when: ['every 5 to 50 minutes jitter 1 minute'] });
    const foretold = await simulated(rig, '6h');
    rig.clock.advance('6h');
    expect(foretold.length).toBeGreaterThan(5);
    expect(foretold).toEqual(rig.history().map((line) => line.replace(' ', ' job ')));
  });

  it('stops at its limit, and says so', async () => {
    const rig = new Rig();
    rig.create('job', { when: ['every minute'] });
    expect(await simulated(rig, '3650d', {}, 2)).toEqual(['00:01 job done', '00:02 job done', '…']);
  });

  it('takes the median of past durations', () => {
    const ran = (seconds) => ({ status: { phase: 'ended', startedAt: 0, finishedAt: seconds * 1000 } });
    expect([[], [1, 90, 2], [1, 2, 4, 90]].map((past) => medianDuration(past.map(ran)))).toEqual([0, 2000, 3000]);
  });
});
