import fs from 'node:fs';
import { expect, it } from 'vitest';
import { useInstalledPackage } from './support';

const consumer = useInstalledPackage();
const manual = fs.readFileSync(new URL('../../../docs/library.md', import.meta.url), 'utf8');

const sections = manual
  .split(/^#+ /m)
  .map((text) => [text.split(/\r?\n/)[0], [...text.matchAll(/^```\w+\r?\n(.*?)^```/gms)].map(([, code]) => code)])
  .filter(([, examples]) => examples.length > 0);

it.each(sections)('runs the examples under "%s", which print what they say', async (_, examples) => {
  const workspace = consumer();
  for (const example of examples) {
    const promised = [...example.matchAll(/\/\/ → (.*)/g)].map(([, line]) => line);
    expect(await workspace.script(example)).toBe(promised.join('\n'));
  }
});
