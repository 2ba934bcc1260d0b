import fs from 'node:fs/promises';
import os from 'node:os';
import path from 'node:path';

/** The regular file that a path in a run's output names, from the first of `folders` that has it. */
export async function findLinkedFile(written: string, folders: string[]): Promise<string | null> {
  // Merely looking at a network path would make Windows sign in to that host.
  if (/^[\\/]{2}/.test(written)) return null;
  const expanded = written.replace(/^~(?=[\\/])/, () => os.homedir());
  for (const folder of folders) {
    const file = path.resolve(folder, expanded);
    if ((await fs.stat(file).catch(() => null))?.isFile()) return file;
  }
  return null;
}
