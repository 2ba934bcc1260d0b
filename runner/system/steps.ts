import fs from 'node:fs';
import path from 'node:path';

/** A supervisor adds a line as each step starts: the sizes of stdout and stderr. */
export const STEPS_FILE = 'steps';

/** Where a step's output begins, in bytes. */
export interface StepStart {
  /** From 1. */
  number: number;
  stdout: number;
  stderr: number;
}

/** The steps that have started in an attempt's folder. None for a run that has only one. */
export async function readSteps(folder: string): Promise<StepStart[]> {
  const text = await fs.promises.readFile(path.join(folder, STEPS_FILE), 'utf8').catch(() => '');
  return [...text.matchAll(/^ *(\d+) +(\d+)\n/gm)].map(([, stdout, stderr], index) => ({
    number: index + 1,
    stdout: Number(stdout),
    stderr: Number(stderr),
  }));
}
