import { entryLines, nameLike } from '../../runner/language';

const WORDS_IN_A_NAME = 2;
const LAUNCHERS = /^(?:npm:?|npx|yarn|pnpm|bun|uv|run|node|python3?|Rscript|julia|(?:ba|z)?sh|sudo|env)$/;

/** A name for a job that runs `command`, such as `backup` for `sh ./scripts/backup.sh --all`, and that is free. */
export function suggestName(command: string, taken: Set<string>): string {
  const words = (command.split(/[|&;<>\n]/)[0] ?? '').split(/\s+/).filter((word) => /^[\p{L}\p{N}./~]/u.test(word));
  const telling = words.filter((word) => !LAUNCHERS.test(word) && !word.includes('='));
  const stems = (telling.length > 0 ? telling : words).map((word) => word.replace(/^.*[\\/](?=.)|(?<=\w)\.\w+$/g, ''));
  const base = nameLike(stems.slice(0, WORDS_IN_A_NAME).join(' '));
  let name = base;
  for (let copy = 2; taken.has(name); copy++) name = `${base}-${copy}`;
  return name;
}

/** What to add to the end of a file's `text` for a new job, with the file's own indentation. */
export function jobBlock(text: string, name: string, entries: Record<string, string>): string {
  const indent = /^([ \t]+)[\w-]+:/m.exec(text)?.[1] ?? '  ';
  const lines = Object.entries(entries).flatMap(([key, value]) => entryLines(key, value));
  const endings = /\n?\n?$/.exec(text.slice(-4).replaceAll('\r', ''))?.[0].length ?? 0;
  const gap = text === '' ? '' : '\n'.repeat(2 - endings);
  return `${gap}job ${name}\n${lines.map((line) => `${indent}${line}\n`).join('')}`;
}
