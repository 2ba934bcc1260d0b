import type { Run, RunState } from '../../runner/protocol';

export const STATE_NAMES: Record<RunState, string> = {
  queued: 'Queued',
  running: 'Running',
  done: 'Done',
  failed: 'Failed',
  cancelled: 'Cancelled',
  skipped: 'Skipped',
};

export const isLive = ({ state }: Pick<Run, 'state'>): boolean => state === 'queued' || state === 'running';

/** A state with its cause, such as `Failed with exit code 2`. */
export function describeOutcome(run: Pick<Run, 'state' | 'reason' | 'exitCode' | 'signal'>): string {
  const state = STATE_NAMES[run.state];
  if (isLive(run) || run.state === 'done') return state;
  if (run.reason === 'timeout') return 'Timed out';
  if (run.reason && run.reason !== run.state) return `${state} (${run.reason.replaceAll('-', ' ')})`;
  if (run.state !== 'failed') return state;
  if (run.signal) return `Killed by ${run.signal}`;
  return run.exitCode === null ? state : `Failed with exit code ${run.exitCode}`;
}

/** How long it ran, or has been running. Null if it never started. */
export function durationOf(run: Pick<Run, 'startedAt' | 'finishedAt'>, now: number): number | null {
  if (!run.startedAt) return null;
  return Math.max(0, (run.finishedAt ? Date.parse(run.finishedAt) : now) - Date.parse(run.startedAt));
}
