import fs from 'node:fs';
import path from 'node:path';
import { OffstageError } from '../protocol';
import { STATE_FOLDER, stateFolder } from '../system/layout';
import { runnerFiles } from '../system/runner-files';
import { userFolder } from '../system/user-folder';

/** The folder's one true name, so that every way of spelling it leads to the same runner. */
export function realFolder(folder: string): string {
  let real: string;
  try {
    real = fs.realpathSync.native(folder);
  } catch (cause) {
    const missing = (cause as NodeJS.ErrnoException).code === 'ENOENT';
    throw new OffstageError(
      'invalid',
      `The folder ${path.resolve(folder)} ${missing ? 'does not exist' : 'cannot be opened'}.`,
      { cause },
    );
  }
  if (!fs.statSync(real).isDirectory())
    throw new OffstageError('invalid', `${path.resolve(folder)} is a file, not a folder.`);
  return real;
}

/** `folder` itself, or its nearest parent with `.offstage/` or `.git`. */
export function findWorkspace(folder: string): string {
  const start = realFolder(folder);
  for (let candidate = start; ; candidate = path.dirname(candidate)) {
    if ([STATE_FOLDER, '.git'].some((marker) => fs.existsSync(path.join(candidate, marker)))) return candidate;
    if (candidate === path.dirname(candidate)) return start;
  }
}

/** Whether anything has ever been run or approved here. */
export function hasState(workspace: string): boolean {
  return fs.existsSync(stateFolder(workspace));
}

export function runnerLogFile(workspace: string, home = userFolder()): string {
  return runnerFiles(home, realFolder(workspace)).log;
}
