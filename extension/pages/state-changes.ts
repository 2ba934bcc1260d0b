import type { Run } from '../../runner/protocol';

/** Makes a filter for the runs of `changed` events that leaves out mere news of progress and usage. */
export function stateChanges(): (runs: Run[]) => Run[] {
  const live = new Map<string, string>();
  return (runs) =>
    runs.filter(({ id, state, attempt, finishedAt }) => {
      const [before, now] = [live.get(id), `${state} ${attempt}`];
      if (finishedAt) live.delete(id);
      else live.set(id, now);
      return before !== now;
    });
}
