import { describe, expect, it, vi } from 'vitest';
import { Rig } from './rig';

const fillDisk = (rig) =>
  vi.spyOn(rig.store, 'commit').mockImplementation(() => {
    throw new Error('database or disk is full');
  });

describe('while the store fails', () => {
  it('a submission is refused with the cause, and never starts', () => {
    const rig = new Rig();
    const full = fillDisk(rig);
    expect(() => rig.submit()).toThrow('This could not be stored: database or disk is full');
    full.mockRestore();
    rig.clock.advance('1m');
    expect(rig.starts).toEqual([]);
    expect(rig.storeErrors).toHaveLength(1);
  });

  it('a new job is refused, and never fires', () => {
    const rig = new Rig();
    const full = fillDisk(rig);
    expect(() => rig.create('job', { when: ['every minute'] })).toThrow('could not be stored');
    full.mockRestore();
    rig.clock.advance('5m');
    expect(rig.engine.jobs.list()).toEqual([]);
    expect(rig.starts).toEqual([]);
  });

  it('nothing starts, and all catches up afterwards', () => {
    const rig = new Rig({ budget: { slots: 1 } });
    const [first, second] = [rig.submit(), rig.submit()];
    const full = fillDisk(rig);
    rig.end(first, 3);
    rig.clock.advance('1m');
    expect(rig.starts).toHaveLength(1);
    full.mockRestore();
    rig.clock.advance('1s');
    rig.restart();
    expect([rig.run(first), rig.run(second)]).toMatchObject([{ exitCode: 3 }, { state: 'running' }]);
  });

  it('a run can be cancelled, since it may be what fills the disk', () => {
    const rig = new Rig();
    const run = rig.submit();
    fillDisk(rig);
    rig.engine.runs.cancel({ runs: [run.id] });
    expect(rig.processes.size).toBe(0);
    expect(rig.run(run).state).toBe('cancelled');
  });
});
