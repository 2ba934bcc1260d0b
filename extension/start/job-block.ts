import { entryLines } from '../../runner/language';

/** What to add to the end of a file's `text` for a new job, with the file's own indentation. */
export function jobBlock(text: string, name: string, entries: Record<string, string>): string {
  const indent = /^([ \t]+)[\w-]+:/m.exec(text)?.[1] ?? '  ';
  const lines = Object.entries(entries).flatMap(([key, value]) => entryLines(key, value));
  const endings = /\n?\n?$/.exec(text.slice(-4).replaceAll('\r', ''))?.[0].length ?? 0;
  const gap = text === '' ? '' : '\n'.repeat(2 - endings);
  return `${gap}job ${name}\n${lines.map((line) => `${indent}${line}\n`).join('')}`;
}
