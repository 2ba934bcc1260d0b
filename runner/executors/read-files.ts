/** Nothing here throws: a file system that fails for a moment, as NFS does, must not end a run. */
import fs from 'node:fs';
import type { AttemptFiles } from '../system/layout';

export function statOf(file: string): fs.Stats | undefined {
  try {
    return fs.statSync(file, { throwIfNoEntry: false });
  } catch {
    return undefined;
  }
}

export function outputSize({ stdout, stderr }: AttemptFiles): number {
  return (statOf(stdout)?.size ?? 0) + (statOf(stderr)?.size ?? 0);
}

export function readText(file: string): string {
  try {
    return fs.readFileSync(file, 'utf8');
  } catch {
    return '';
  }
}

/** The last bytes of a regular file, as text. */
export function readEnd(file: string, bytes: number): string {
  const stats = statOf(file);
  if (!stats?.isFile()) return '';
  let descriptor: number | undefined;
  try {
    const buffer = Buffer.allocUnsafe(Math.min(stats.size, bytes));
    descriptor = fs.openSync(file, 'r');
    return buffer.toString('utf8', 0, fs.readSync(descriptor, buffer, 0, buffer.length, stats.size - buffer.length));
  } catch {
    return '';
  } finally {
    if (descriptor !== undefined) fs.closeSync(descriptor);
  }
}
