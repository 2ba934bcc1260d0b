import stringWidth from 'string-width';
import { describe, expect, it } from 'vitest';
import { facts, table } from '../../../runner/cli/text/table';
import { visible, visibleJson } from '../../../runner/cli/text/visible';
import { clockTime, relative, span } from '../../../runner/cli/text/words';

const columns = [
  { title: 'ID', text: (row) => row[0], alignRight: true },
  { title: 'NAME', text: (row) => row[1], shrinks: true },
  { title: 'COMMAND', text: (row) => row[2] ?? '', shrinks: true },
];

describe('tables', () => {
  it('aligns columns, and leaves out an empty one', async () => {
    const rows = [
      ['7', 'build'],
      ['112', 'x'],
    ];
    expect(await table(rows, columns, Infinity)).toEqual([' ID  NAME', '  7  build', '112  x']);
  });

  it('has no heading without rows', async () => {
    expect(await table([], columns, 80)).toEqual([]);
  });

  it('cuts the widest column to fit', async () => {
    const lines = await table([['1', 'nightly-build', 'x'.repeat(200)]], columns, 40);
    expect(lines[1]).toBe(` 1  nightly-build  ${'x'.repeat(20)}…`);
  });

  it('measures wide letters and emoji as a terminal does', async () => {
    const rows = ['plain', '数据备份', '👩‍🔬 lab', 'e\u0301tude'].map((name) => ['1', name, '|']);
    const lines = await table(rows, columns, Infinity);
    expect(new Set(lines.slice(1).map((line) => stringWidth(line)))).toEqual(new Set([15]));
  });

  it('never cuts a wide letter in two', async () => {
    const [, line] = await table([['1', '数'.repeat(30)]], columns, 20);
    expect(line).toBe(` 1  ${'数'.repeat(7)}…`);
  });

  it('puts the lines of a fact below each other', () => {
    expect(
      facts([
        ['Run', '3'],
        ['Why', null],
        ['Command', 'a\nb\n'],
      ]),
    ).toEqual(['Run      3', 'Command  a', '         b']);
  });
});

describe("users' text", () => {
  it.each([
    ['\x1b[2Jgone', '\\x1b[2Jgone'],
    ['rm -rf .\recho hi', 'rm -rf .\\recho hi'],
    ['one\ntwo\tthree', 'one\\ntwo\\tthree'],
    ['\x9b31m', '\\x9b31m'],
    ['abc\u202edef', 'abc\\u{202e}def'],
    ['naïve 数据 👩‍🔬', 'naïve 数据 👩‍🔬'],
  ])('shows %j as %j', (text, shown) => {
    expect(visible(text)).toBe(shown);
  });

  it('keeps the value of JSON while it hides nothing', () => {
    const value = { text: 'a\x9bb\u202ec\u{e0041}\n' };
    const shown = visibleJson(JSON.stringify(value, null, 2));
    expect(shown).toMatch(/^[ -~\n]*$/);
    expect(JSON.parse(shown)).toEqual(value);
  });
});

describe('times', () => {
  it.each([
    [0, '0s'],
    [850, '850ms'],
    [4290, '4.2s'],
    [200_900, '3m 20s'],
    [7_384_000, '2h 3m'],
    [191_000_000, '2d 5h'],
    [-5, '0s'],
  ])('writes %i ms as %s', (ms, text) => {
    expect(span(ms)).toBe(text);
  });

  it.each([
    [-400, 'now'],
    [-5900, '5s ago'],
    [-7_384_000, '2h ago'],
    [5900, 'in 5s'],
    [7_384_000, 'in 2h 3m'],
  ])('calls %i ms from now "%s"', (ahead, text) => {
    expect(relative(new Date(1e12 + ahead).toISOString(), 1e12)).toBe(text);
  });

  it("gives the weekday of the zone's own date", () => {
    expect(clockTime('2027-03-01T02:00:00.000Z', 'America/New_York')).toBe('Sun 2027-02-28 21:00:00');
  });
});
