import { describeTrigger, parseTrigger, scheduleOf, upcoming } from '../../runner/language';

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
  const schedule = trigger && scheduleOf({ when: [when], timezone }, { activation: now, seed: job.seed ?? '' });
  const times = schedule ? upcoming(schedule, now, TIMES_SHOWN) : [];
  return trigger && times.length > 0
    ? { meaning: describeTrigger(trigger), times }
    : { problem: problem ?? 'This never fires.' };
}
