import { setImmediate as giveWay } from 'node:timers/promises';
import type { RunnerLink } from '../../../runner/client';
import { inWrittenOrder, triggersOf, type Job, type Run } from '../../../runner/protocol';
import type { Lane, Span, Timeline } from '../../../webview/contract';
import { dependenciesOf } from './dependencies';
import { dueTimes } from './due-times';
import { keyOf, layOut, occurrenceOf, type Occurrence } from './marks';

const SPAN_LENGTHS: Record<Span, number> = { hour: 3_600_000, day: 86_400_000, week: 7 * 86_400_000 };

const MOST_RUNS = 3000;
/** When there are more than `MOST_RUNS`, each job gets this many more, so that a busy one cannot crowd out the rest. */
const MOST_EARLIER_RUNS = 200;
const MOST_LANES = 200;

type Runner = Pick<RunnerLink, 'request'>;

interface Past {
  runs: Run[];
  /** For each job that has more runs, the instant from which they are complete. */
  loadedFrom: Map<string, number>;
}

async function loadPast(runner: Runner, jobs: Job[], since: number): Promise<Past> {
  const runs = await runner.request('runs/list', { since, limit: MOST_RUNS });
  const loadedFrom = new Map<string, number>();
  const before = runs[MOST_RUNS - 1]?.id;
  if (before === undefined) return { runs, loadedFrom };

  const live = await runner.request('runs/list', { states: ['running', 'queued'], before, limit: MOST_RUNS });
  const names = new Set([...jobs.map(({ name }) => name), ...runs.map(({ job }) => job)]);
  for (const job of [...names].slice(0, MOST_LANES)) {
    const earlier = await runner.request('runs/list', { job, since, before, limit: MOST_EARLIER_RUNS });
    const oldest = earlier[MOST_EARLIER_RUNS - 1];
    if (oldest) loadedFrom.set(job, Date.parse(oldest.createdAt));
    runs.push(...earlier.filter(({ finishedAt }) => finishedAt !== null));
  }
  return { runs: [...runs, ...live], loadedFrom };
}

/** Real and simulated runs together. One that is queued now is shown where the simulation expects it to start. */
function combine(real: Run[], simulated: Run[], now: number): Occurrence[] {
  const queued = new Map(real.flatMap((run) => (run.state === 'queued' ? [[run.id, run]] : [])));
  const invented = new Set(simulated.flatMap(({ id }) => (queued.has(id) ? [] : id)));
  const occurrences = new Map(real.map((run) => occurrenceOf(run, now)).map((each) => [each.key, each]));
  for (const run of simulated) {
    const expected = occurrenceOf(run, now);
    const present = queued.has(run.id) ? occurrences.get(expected.key) : undefined;
    if (present && run.startedAt) {
      Object.assign(present, { start: expected.start, end: expected.end });
    } else if (!present && run.finishedAt) {
      const key = keyOf(run.id, true);
      const kind = run.state === 'skipped' ? 'skipped' : 'planned';
      // The simulation's own words name runs that do not exist.
      const note = kind === 'skipped' ? 'Expected from how long its runs usually take' : null;
      const after = run.after.map((id) => keyOf(id, invented.has(id)));
      occurrences.set(key, { ...expected, key, kind, run: null, note, after });
    }
  }
  return [...occurrences.values()];
}

/** A lane for each job, then one for each other command that ran, newest first. */
function emptyLanes(jobs: Job[], { runs, loadedFrom }: Past): Map<string, Lane> {
  const lanes = new Map<string, Lane>();
  const add = (job: string, command: string, defined?: Job): void => {
    if (lanes.has(job)) return;
    lanes.set(job, {
      job,
      command,
      trigger: defined ? triggersOf(defined) : '',
      state: defined?.state ?? null,
      hasDefinition: Boolean(defined?.file),
      marks: [],
      loadedFrom: loadedFrom.get(job) ?? null,
    });
  };
  for (const job of jobs.toSorted(inWrittenOrder)) add(job.name, job.command, job);
  for (const run of runs) add(run.job, run.command);
  return lanes;
}

export async function loadTimeline(runner: Runner, span: Span, columns: number, now: number): Promise<Timeline> {
  const duration = SPAN_LENGTHS[span];
  const [from, to] = [now - duration, now + duration];
  const resolution = (to - from) / columns;

  const jobs = await runner.request('jobs/list', {});
  const [past, future] = await Promise.all([
    loadPast(runner, jobs, from),
    runner.request('jobs/simulate', { duration, limit: MOST_RUNS }),
  ]);
  const simulatedUntil = future.truncated
    ? Math.max(now, ...future.runs.map((run) => Date.parse(run.createdAt)))
    : null;

  const occurrences = combine(past.runs, future.runs, now).filter(({ start, queuedAt }) => (queuedAt ?? start) <= to);
  const byJob = new Map<string, Occurrence[]>();
  for (const occurrence of occurrences) {
    if (!byJob.get(occurrence.job)?.push(occurrence)) byJob.set(occurrence.job, [occurrence]);
  }

  const all = [...emptyLanes(jobs, past).values()];
  const busyFirst = all.toSorted((a, b) => Number(byJob.has(b.job)) - Number(byJob.has(a.job)));
  const lanes = all.length > MOST_LANES ? busyFirst.slice(0, MOST_LANES) : all;
  const markOf = new Map<string, string>();
  for (const lane of lanes) {
    const job = jobs.find(({ name }) => name === lane.job);
    const due = job && simulatedUntil !== null ? dueTimes(job, simulatedUntil, to, resolution, now) : [];
    lane.marks = layOut([...(byJob.get(lane.job) ?? []), ...due], resolution, markOf);
    await giveWay();
  }

  const dependencies = dependenciesOf(jobs, byJob, markOf);
  return { from, now, to, lanes, hiddenLanes: all.length - lanes.length, dependencies, simulatedUntil };
}
