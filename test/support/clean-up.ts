import fs from 'node:fs';
import { kill, processesIn, processesWith, untilGone } from './processes';

/** Deletes a folder in which a process may be making files. Node's own retries do not look for new ones. */
export function removeBusyFolder(folder) {
  for (let tries = 1; ; tries++) {
    try {
      return fs.rmSync(folder, { recursive: true, maxRetries: 2 });
    } catch (error) {
      if (error.code !== 'ENOTEMPTY' || tries === 20) throw error;
    }
  }
}

/** Deletes a test's temporary folder, and ends the processes that work in it or have it as their TEST_WORKSPACE. */
export async function clearAway(folder) {
  const find = () => [...processesWith(`TEST_WORKSPACE=${folder}`), ...processesIn(folder)];
  // A supervisor shows neither sign until it enters its folder, so the last look comes when that is gone.
  for (let pids; (pids = find()).length > 0 || fs.existsSync(folder);) {
    for (const pid of pids) kill(pid);
    await Promise.all(pids.map(untilGone));
    if (pids.length === 0) removeBusyFolder(folder);
  }
}
