import { endedUnstarted } from './endings';
import type { JobRecord, RunRecord } from './records';

/** A run from an import or a copied folder, made safe: it is history, with nothing to start, adopt or signal. */
export function disownRun(run: RunRecord, now: number): RunRecord {
  const disowned = { ...run, environment: null, announce: false, foreign: true };
  if (run.status.phase === 'ended') return disowned;
  const detail = `It was ${run.status.state} where this history came from.`;
  const startedAt = run.status.phase === 'dispatched' ? run.status.startedAt : null;
  return { ...disowned, status: { ...endedUnstarted({ state: 'cancelled', reason: 'foreign', detail }, now), startedAt } };
}

/** Such a job starts nothing until it is approved or resumed, and does not catch up on the time before. */
export function disownJob(job: JobRecord, now: number): JobRecord {
  return { ...job, environment: null, standing: job.standing === 'absent' ? 'absent' : 'held', cursor: now };
}
