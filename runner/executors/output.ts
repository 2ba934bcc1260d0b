import fs from 'node:fs';
import type { AttemptFiles } from '../system/layout';

export function sizeOf(file: string): number {
  return fs.statSync(file, { throwIfNoEntry: false })?.size ?? 0;
}

export function outputSize({ stdout, stderr }: AttemptFiles): number {
  return sizeOf(stdout) + sizeOf(stderr);
}

/** The last bytes of a file as text. Empty if there is no such file. */
export function readEnd(file: string, bytes: number): string {
  let descriptor: number | undefined;
  try {
    const stats = fs.statSync(file, { throwIfNoEntry: false });
    if (!stats?.isFile()) return '';
    const buffer = Buffer.allocUnsafe(Math.min(stats.size, bytes));
    descriptor = fs.openSync(file, 'r');
    return buffer.toString('utf8', 0, fs.readSync(descriptor, buffer, 0, buffer.length, stats.size - buffer.length));
  } catch {
    return '';
  } finally {
    if (descriptor !== undefined) fs.closeSync(descriptor);
  }
}
