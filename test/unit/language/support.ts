import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { onTestFinished } from 'vitest';
import { linkSchedules, parseSchedule } from '../../../runner/language';

export const NOW = Date.UTC(2027, 0, 4, 12);

export const lines = (...parts: string[]) => parts.join('\n');

export const applied = (text: string, { start, end, text: replacement }) =>
  text.slice(0, start) + replacement + text.slice(end);

/** Parses and links files. Each problem has the text that it marks, and the file as each of its fixes leaves it. */
export function check(input: string | Record<string, string>) {
  const files = typeof input === 'string' ? { '.schedule': input } : input;
  const linked = linkSchedules(Object.entries(files).map(([file, text]) => parseSchedule(text, { file, now: NOW })));
  const problems = [...linked.problems].flatMap(([file, all]) =>
    all.map(({ start, end, severity, message, fixes = [] }) => ({
      file,
      severity,
      message,
      at: files[file].slice(start, end),
      fixed: fixes.map((fix) => applied(files[file], fix)),
    })),
  );
  const { jobs } = linked;
  return { jobs, problems, names: jobs.map(({ name }) => name), specs: jobs.map(({ spec }) => spec) };
}

/** A folder with these files, which is removed after the test. */
export function folderWith(files: Record<string, string | Uint8Array>) {
  const folder = fs.realpathSync(fs.mkdtempSync(path.join(os.tmpdir(), 'offstage-language-')));
  onTestFinished(() => fs.rmSync(folder, { recursive: true, force: true }));
  for (const [file, content] of Object.entries(files)) {
    fs.mkdirSync(path.dirname(path.join(folder, file)), { recursive: true });
    fs.writeFileSync(path.join(folder, file), content);
  }
  return folder;
}
