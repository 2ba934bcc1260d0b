import { describeTrigger, parseTrigger, scheduleOf } from '../../runner/language';

const TIMES_SHOWN = 5;

export type Preview = { problem: string } | { meaning: string; times: number[] };

/** What a trigger would do for a job that is made now. One that could never fire counts as a mistake. */
export function previewTrigger(
  when: string,
  now: number,
  job: { timezone?: string | null; seed?: string } = {},
): Preview {
  const timezone = job.timezone ?? undefined;
  const { trigger, problems } = parseTrigger(when, { now, timezone });
  const problem = (problems.find(({ severity }) => severity === 'error') ?? problems.at(-1))?.message;
  const times: number[] = [];
  if (trigger) {
    const schedule = scheduleOf({ when: [when], timezone }, { activation: now, seed: job.seed ?? '' });
    for (let next = schedule.next(now); next !== null && times.push(next) < TIMES_SHOWN;) next = schedule.next(next);
  }
  return trigger && times.length > 0
    ? { meaning: describeTrigger(trigger), times }
    : { problem: problem ?? 'This never fires.' };
}
