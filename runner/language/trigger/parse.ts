import type { JobSpec } from '../../engine/spec';
import {
  activate,
  calendarDaysOf,
  isZone,
  TooMuchWork,
  type NumberWords,
  type Schedule,
  type Trigger,
} from '../../time';
import type { TextProblem } from '../problem';
import { readTrigger } from './grammar';
import { quoted, Scanner } from './scanner';

export interface TriggerOptions {
  /** The shortest period, in milliseconds: 100 unless given, which is the limit for commands. */
  minPeriod?: number;
  numberWords?: NumberWords;
  /** When and where to judge whether it can still fire. The present and the machine's zone unless given. */
  now?: number;
  timezone?: string;
  dstGap?: JobSpec['dstGap'];
}

export interface ParsedTrigger {
  /** Null if any of the problems is an error. */
  trigger: Trigger | null;
  problems: TextProblem[];
}

const MAX_LENGTH = 100_000;
const MAX_STEPS = 1_000_000;

/** Like `parseTrigger`, but without trying the trigger out. */
export function parseSyntax(text: string, { minPeriod = 100, numberWords }: TriggerOptions = {}): ParsedTrigger {
  if (text.length > MAX_LENGTH) {
    const message = 'This trigger is too long: the limit is 100,000 characters.';
    return { trigger: null, problems: [{ start: 0, end: text.length, severity: 'error', message }] };
  }
  const scanner = new Scanner(text, { minPeriod: Math.max(1, minPeriod), numberWords });
  const trigger = readTrigger(scanner);
  const problems = scanner.problems.sort((a, b) => a.start - b.start);
  return { trigger: problems.some(({ severity }) => severity === 'error') ? null : trigger, problems };
}

/** The usual reason: `every week on friday` is every Monday that is a Friday. */
function whyNever(trigger: Trigger): string {
  if (trigger.kind === 'filter' && trigger.inner.kind === 'period' && calendarDaysOf(trigger.inner))
    return ' A week starts on Monday and a month or year on its first day, and a condition only drops instants. Name the day instead, as in "every friday" or "every september 30".';
  return 'inner' in trigger ? whyNever(trigger.inner) : '';
}

function tryOut(trigger: Trigger, options: TriggerOptions): Pick<TextProblem, 'severity' | 'message'> | undefined {
  if (trigger.kind === 'instants' && trigger.points.length === 0) return undefined;
  const { now = Date.now(), dstGap } = options;
  const timezone = options.timezone !== undefined && isZone(options.timezone) ? options.timezone : undefined;
  try {
    if (activate(trigger, { activation: now, timezone, dstGap, maxSteps: MAX_STEPS }).next(now) !== null)
      return undefined;
    return { severity: 'warning', message: `This trigger can never fire again.${whyNever(trigger)}` };
  } catch (error) {
    if (!(error instanceof TooMuchWork)) throw error;
    return { severity: 'error', message: 'This trigger takes too long to work out. Give it fewer modifiers.' };
  }
}

/** Never throws: whatever is wrong with the text is among the problems. */
export function parseTrigger(text: string, options: TriggerOptions = {}): ParsedTrigger {
  const { trigger, problems } = parseSyntax(text, options);
  const problem = trigger && tryOut(trigger, options);
  if (!problem) return { trigger, problems };
  const range = { start: text.length - text.trimStart().length, end: text.trimEnd().length };
  return { trigger: problem.severity === 'error' ? null : trigger, problems: [...problems, { ...range, ...problem }] };
}

/** Throws a `SyntaxError` for the first mistake. Periods may be as short as 1 ms. */
export function triggerFrom(text: string, numberWords?: NumberWords): Trigger {
  const { trigger, problems } = parseSyntax(text, { minPeriod: 1, numberWords });
  if (trigger) return trigger;
  throw new SyntaxError(
    `In the trigger ${quoted(text)}: ${problems.find(({ severity }) => severity === 'error')?.message}`,
  );
}

export type Timing = Pick<JobSpec, 'when' | 'timezone' | 'dstGap'>;

/** A job's `when` lines as one trigger. */
export function triggerOf({ when = [] }: Timing): Trigger {
  const parts = when.map((text) => triggerFrom(text));
  return parts.length === 1 && parts[0] ? parts[0] : { kind: 'union', parts };
}

/** When a job fires. `seed` is its name. Throws on text that does not parse and on an unknown zone. */
export function scheduleOf(spec: Timing, { activation, seed }: { activation: number; seed: string }): Schedule {
  return activate(triggerOf(spec), { activation, seed, timezone: spec.timezone, dstGap: spec.dstGap });
}
