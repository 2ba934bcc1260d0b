import { triggersOf, type Job, type Run } from '../../protocol';
import { SECOND } from '../../time/units';
import { elapsed } from './runs';
import { dim, STATE_PAINT, yellow } from './style';
import { table, type Column } from './table';
import { clockTime, count, oneLine, relative, span } from './words';

const NAME: Column<Job> = { title: 'JOB', text: (job) => job.name, shrinks: true };
const TRIGGER: Column<Job> = { title: 'TRIGGER', text: triggersOf, shrinks: true };
const COMMAND: Column<Job> = { title: 'COMMAND', text: (job) => oneLine(job.command), shrinks: true };

export function jobTable(jobs: Job[]): Promise<string[]> {
  return table(jobs, [
    NAME,
    { title: 'STATE', text: (job) => job.state, paint: (job) => STATE_PAINT[job.state] },
    TRIGGER,
    { title: 'NEXT', text: (job) => (job.nextAt ? relative(job.nextAt) : '') },
    { title: 'LAST', text: lastRun, paint: (job) => STATE_PAINT[job.lastOutcome?.state ?? 'running'] },
    COMMAND,
    { title: 'NOTE', text: (job) => job.detail ?? '', paint: () => dim, shrinks: true },
  ]);
}

/** A sentence or two on a job's state and its next time. */
export function standing({ name, state, detail, nextAt }: Job): string {
  const next = nextAt && `Its next run is ${clockTime(nextAt)} (${relative(nextAt)}).`;
  return [`"${name}" is ${state}.`, detail, next].filter(Boolean).join(' ');
}

/** Jobs as their files define them. */
export function definitionTable(jobs: Job[]): Promise<string[]> {
  return table(jobs, [NAME, { title: 'WHERE', text: (job) => `${job.file}:${job.line}` }, TRIGGER, COMMAND]);
}

/** `runs` are in start order. */
export function simulationTable(runs: Run[]): Promise<string[]> {
  let underWay: Run[] = [];
  const rows = runs.map((run) => {
    const start = run.startedAt ?? run.finishedAt ?? run.createdAt;
    underWay = underWay.filter(({ finishedAt }) => finishedAt === null || finishedAt > start);
    const beside = run.startedAt ? underWay.map(({ job }) => job) : [];
    if (run.startedAt) underWay.push(run);
    const queued = Date.parse(start) - Date.parse(run.scheduledAt ?? run.createdAt);
    return { run, start, beside, queued };
  });
  return table(rows, [
    { title: 'START', text: ({ start }) => clockTime(start) },
    { title: 'JOB', text: ({ run }) => run.job, shrinks: true },
    { title: 'TAKES', text: ({ run }) => (run.startedAt === run.finishedAt ? '' : elapsed(run)), alignRight: true },
    {
      title: 'QUEUED',
      text: ({ queued }) => (queued >= SECOND ? span(queued) : ''),
      paint: () => yellow,
      alignRight: true,
    },
    { title: 'OVERLAPS', text: ({ beside }) => someOf(beside), shrinks: true },
    { title: 'NOTE', text: ({ run }) => simulatedEnd(run), paint: () => yellow, shrinks: true },
  ]);
}

function simulatedEnd({ state, reason, waitingFor }: Run): string {
  if (waitingFor) return `waiting for ${waitingFor}`;
  return state === 'done' ? '' : `${state}${reason ? ` (${reason})` : ''}`;
}

function someOf(names: string[]): string {
  return names.length > 4
    ? `${names.slice(0, 3).join(', ')} and ${count(names.length - 3, 'other')}`
    : names.join(', ');
}

function lastRun({ lastOutcome, lastRunAt }: Job): string {
  return [lastOutcome?.state, lastRunAt && relative(lastRunAt)].filter(Boolean).join(' ');
}
