// Problems of a trigger that is well formed, but does not do what its writer is likely to want.
import { activate, calendarDaysOf, followsClock, isZone, TooMuchWork, type Activation, type Trigger } from '../../time';
import type { TextProblem, TextRange } from '../problem';
import { replaceWith } from './scanner';

/** When and where a trigger is judged. The present and the machine's zone unless given. */
export interface Circumstances extends Pick<Activation, 'timezone' | 'dstGap'> {
  now?: number;
}

const MAX_STEPS = 1_000_000;

/** The base that a term's conditions are put on, if it has any. */
function filteredBase(trigger: Trigger): Trigger | undefined {
  if (trigger.kind === 'filter' && !('inner' in trigger.inner)) return trigger.inner;
  return 'inner' in trigger ? filteredBase(trigger.inner) : undefined;
}

function rangeOf(pattern: RegExp, text: string): TextRange | undefined {
  const match = pattern.exec(text);
  return match ? { start: match.index, end: match.index + match[0].length } : undefined;
}

/** The usual reason: `every week on friday` is every Monday that is a Friday. */
function whyNever(base: Trigger | undefined, text: string): Pick<TextProblem, 'message' | 'fixes'> {
  const message = 'This trigger can never fire again.';
  if (base?.kind !== 'period') return { message };
  if (calendarDaysOf(base)) {
    const range = rangeOf(/\b(?:every\s+(?:week|year)|weekly|yearly)\s+on\b/i, text);
    return {
      message: `${message} A week starts on Monday and a month or year on its first day, and a condition only drops instants. Name the day instead, as in "every friday" or "every september 30".`,
      ...(range && { fixes: [replaceWith(range, 'every')] }),
    };
  }
  if (base.from || followsClock(base)) return { message };
  return { message: `${message} Its period is counted from its activation. Choose another start with "from".` };
}

/** `at 9:00 on weekdays` reads like a routine, and is one time at most. */
function singleTime(base: Trigger | undefined, text: string): TextProblem | undefined {
  if (base?.kind !== 'instants' || !base.points.some((point) => point.kind === 'time')) return undefined;
  const range = rangeOf(/\bat\b/i, text);
  const message = '"at" alone means only the next such time. Did you mean "every day at"?';
  return range && { ...range, severity: 'warning', message, fixes: [replaceWith(range, 'every day at')] };
}

export function tryOut(trigger: Trigger, text: string, circumstances: Circumstances): TextProblem | undefined {
  if (trigger.kind === 'instants' && trigger.points.length === 0) return undefined;
  const { now = Date.now(), dstGap } = circumstances;
  const timezone = isZone(circumstances.timezone ?? 'UTC') ? circumstances.timezone : undefined;
  const base = filteredBase(trigger);
  const range = { start: text.length - text.trimStart().length, end: text.trimEnd().length };
  try {
    const fires = activate(trigger, { activation: now, timezone, dstGap, maxSteps: MAX_STEPS }).next(now) !== null;
    return singleTime(base, text) ?? (fires ? undefined : { ...range, severity: 'warning', ...whyNever(base, text) });
  } catch (error) {
    if (!(error instanceof TooMuchWork)) throw error;
    return {
      ...range,
      severity: 'error',
      message: 'This trigger takes too long to work out. Give it fewer modifiers.',
    };
  }
}
