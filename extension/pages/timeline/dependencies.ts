import type { AwaitedState, Job } from '../../../runner/protocol';
import type { Timeline } from '../../../webview/contract';
import type { Occurrence } from './marks';

const MOST_DEPENDENCIES = 500;

/** When an occurrence reached a state, or null if it did not. A planned one is expected to succeed. */
function reached({ kind, start, end, queuedAt }: Occurrence, state: AwaitedState): number | null {
  if (state === 'queued') return queuedAt ?? start;
  if (state === 'running') return kind === 'skipped' ? null : start;
  if (kind === 'queued' || kind === 'running') return null;
  const succeeded = kind === 'done' || kind === 'planned' || kind === 'skipped';
  return state === 'finished' || state === kind || (state === 'done' && succeeded) ? end : null;
}

/** A run does not record which run of another job it followed. That was the last to reach the state before it began. */
function* followed(job: Job, byJob: Map<string, Occurrence[]>): Generator<[string, string]> {
  const followers = (byJob.get(job.name) ?? []).filter(({ follows }) => follows).sort((a, b) => a.start - b.start);
  for (const { target, state } of job.after) {
    const candidates = (byJob.get(target) ?? [])
      .map((occurrence) => ({ key: occurrence.key, at: reached(occurrence, state) ?? Infinity }))
      .sort((a, b) => a.at - b.at);
    let passed = 0;
    for (const { key, start } of followers) {
      while ((candidates[passed]?.at ?? Infinity) <= start) passed++;
      const latest = candidates[passed - 1];
      if (latest) yield [latest.key, key];
    }
  }
}

/** `markOf` says in which mark each occurrence is drawn. */
export function dependenciesOf(
  jobs: Job[],
  byJob: Map<string, Occurrence[]>,
  markOf: Map<string, string>,
): Timeline['dependencies'] {
  const named = [...byJob.values()].flat().flatMap(({ key, after }) => after.map((first) => [first, key] as const));
  const pairs = new Map<string, [string, string]>();
  for (const [first, then] of [...named, ...jobs.flatMap((job) => [...followed(job, byJob)])]) {
    const [from, to] = [markOf.get(first), markOf.get(then)];
    if (from && to && from !== to) pairs.set(`${from} ${to}`, [from, to]);
  }
  return [...pairs.values()].slice(0, MOST_DEPENDENCIES);
}
