// What an editor says about a trigger while it is being written.
import { activate, DAY, modulo, YEAR, Zone, zoneNamed, type OffsetChange, type Trigger } from '../../time';
import type { TextRange } from '../problem';
import { fieldKinds, readFields } from './cron';
import type { FieldKind } from './cron-fields';
import { triggerOf, type Timing } from './parse';
import { dateText, timeText } from './phrases';
import { Scanner } from './scanner';
import { BASE_WORDS, CRON_MACROS, DAY_WORDS, MODIFIER_WORDS, MONTHS, UNIT_WORDS, WEEKDAYS } from './words';

export interface CronFieldInfo extends TextRange, Pick<FieldKind, 'name' | 'allowed'> {}

/** The cron field that holds `offset`, also in a line that is unfinished or has mistakes. */
export function cronFieldAt(text: string, offset: number): CronFieldInfo | undefined {
  const scanner = new Scanner(text, { minPeriod: 1 });
  for (const match of text.matchAll(/(?:^|\(|\b(?:or|then|matching|except)\s)\s*(?=[*?]|\d[\d,/-]*\s+[\d*?])/gi)) {
    scanner.offset = match.index + match[0].length;
    const pieces = readFields(scanner);
    const index = pieces.findIndex(({ start, end }) => start <= offset && offset <= end);
    const [piece, kind] = [pieces[index], fieldKinds(pieces.length)[index]];
    if (piece && kind) return { name: kind.name, allowed: kind.allowed, start: piece.start, end: piece.end };
  }
  return undefined;
}

export interface TriggerWord {
  word: string;
  example?: string;
}

const plain = (words: readonly string[]): TriggerWord[] => words.map((word) => ({ word }));
const withExamples = (words: Record<string, string>): TriggerWord[] =>
  Object.entries(words).map(([word, example]) => ({ word, example }));

/**
 * The words that fit after `before`, the trigger's text up to the word that is being typed. `zones` says that the names
 * of time zones fit too.
 */
export function triggerCompletions(before: string): { words: TriggerWord[]; zones: boolean } {
  const text = before.toLowerCase().trimEnd();
  const last = /(\w*|\W)$/.exec(text.slice(-40))?.[1] ?? '';
  const keyword = text.match(/\b(?:every|on|in|except|at)\b/g)?.at(-1);
  const choose = (): TriggerWord[] => {
    if (/(?:^|\(|\bor|\bthen)$/.test(text)) return [...withExamples(BASE_WORDS), ...plain([...CRON_MACROS.keys()])];
    if (last === 'repeating') return plain(['every']);
    if (/\b(?:every|after|plus|minus|jitter|for|to)\s+[\d.]+$/.test(text))
      return plain(UNIT_WORDS.filter((word) => word.endsWith('s')));
    switch (last === ',' ? keyword : last) {
      case 'every':
        return plain([
          ...UNIT_WORDS.filter((word) => !word.endsWith('s')),
          'weekday',
          'weekend',
          ...WEEKDAYS,
          ...MONTHS,
        ]);
      case 'on':
        return plain(['weekdays', 'weekends', ...WEEKDAYS, 'the']);
      case 'the':
        return plain(['1st', '15th', 'first', 'second', 'third', 'fourth', 'last']);
      case 'first':
      case 'last':
        return plain(['day', ...DAY_WORDS.slice(0, 8)]);
      case 'in':
        return plain(MONTHS);
      case 'except':
        return plain(['weekends', 'weekdays', 'between', 'matching', ...WEEKDAYS, ...MONTHS]);
      case 'at':
      case 'between':
      case 'until':
        return plain(['noon', 'midnight']);
      case 'from':
        return plain(['now']);
      default:
        return /^(?:after|plus|minus|jitter|for|matching|and)$/.test(last) ? [] : withExamples(MODIFIER_WORDS);
    }
  };
  return { words: choose(), zones: last === 'in' };
}

type Next = (after: number, variant?: { zone?: Zone; dstGap?: 'skip' }) => number;

function noteFor({ at, before, after }: OffsetChange, next: Next): string | undefined {
  const size = Math.abs(after - before);
  const reading = (wall: number): string => timeText(modulo(wall, DAY));
  if (after < before) {
    const first = next(at - size - 1);
    if (first >= at) return undefined;
    const outcome = next(first + size - 1) === first + size ? 'both times' : 'only the first time';
    return `On ${dateText(first + before)} the clocks go back and ${reading(first + before)} comes twice: it fires ${outcome}.`;
  }
  const planned = next(at - 1, { zone: new Zone(() => before) });
  if (planned >= at + size) return undefined;
  const actual = next(at - 1);
  const moved = actual === at && (planned !== at || next(at - 1, { dstGap: 'skip' }) !== at);
  if (actual === planned && !moved) return undefined;
  const outcome = moved ? `it fires at ${reading(at + after)} instead` : 'that time is skipped';
  return `On ${dateText(planned + before)} the clocks go forward and ${reading(planned + before)} does not exist: ${outcome}.`;
}

/** The zone that a trigger names for the whole of itself, if any. */
export const zoneOfTrigger = (trigger: Trigger): string | undefined =>
  trigger.kind === 'zone' ? trigger.zone : undefined;

/** A sentence for each change of the clocks in the coming year that moves, drops or doubles one of a job's times. */
export function daylightSavingNotes(
  spec: Timing,
  { activation, seed }: { activation: number; seed: string },
): string[] {
  const whole = triggerOf(spec);
  const trigger = whole.kind === 'zone' ? whole.inner : whole;
  const zone = zoneNamed(zoneOfTrigger(whole) ?? spec.timezone);
  const next: Next = (after, variant) =>
    activate(trigger, { activation, seed, dstGap: variant?.dstGap ?? spec.dstGap }, variant?.zone ?? zone).next(
      after,
    ) ?? Infinity;
  const notes: string[] = [];
  const end = activation + YEAR;
  for (let change = zone.changeBetween(activation, end); change; change = zone.changeBetween(change.at, end)) {
    const note = noteFor(change, next);
    if (note) notes.push(note);
  }
  return notes;
}
