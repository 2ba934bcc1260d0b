import fs from 'node:fs';
import path from 'node:path';
import { globSync } from 'tinyglobby';
import { expect, test } from 'vitest';
import { KEYS, loadWorkspace } from '../../../runner/language';
import { check } from './support';

const root = path.resolve(import.meta.dirname, '../../..');
const read = (file: string) => fs.readFileSync(path.join(root, file), 'utf8');

const fences = globSync(['README.md', 'docs/**/*.md', 'extension/**/*.md'], { cwd: root }).flatMap((file) =>
  Array.from(read(file).matchAll(/^( *)```schedule\r?\n([^]*?)^\1```/gm), ({ 1: indent, 2: text, index, input }) => ({
    place: `${file}:${input.slice(0, index).split('\n').length}`,
    text: text.replace(new RegExp(`^${indent}`, 'gm'), ''),
  })),
);

test.each(fences)('the example at $place has no problems', ({ text }) => {
  expect(check(text).problems).toEqual([]);
});

test('the schedule files under docs/ have no problems', async () => {
  for (const file of globSync('docs/**/{*.schedule,.schedule}', { cwd: root, dot: true })) {
    // An example workspace is a folder directly under docs/.
    const { jobs, problems } = await loadWorkspace(path.join(root, ...path.posix.dirname(file).split('/').slice(0, 2)));
    expect([jobs.length > 0, problems], file).toEqual([true, []]);
  }
});

test('the manual has examples, and a row for every key', () => {
  const rows = read('docs/schedule-language.md')
    .match(/^\| `.*?\|/gm)
    .join();
  expect(KEYS.map(({ name }) => name).filter((name) => !rows.includes(`\`${name}\``))).toEqual([]);
  expect(fences.some(({ place }) => place.startsWith('docs/schedule-language.md'))).toBe(true);
});
