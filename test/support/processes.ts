import fs from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { identify } from '../../runner/system/process';

/** False for a zombie too. */
export const isRunning = (pid) => identify(Number(pid)) !== null;

export async function untilGone(pid) {
  while (isRunning(pid)) await sleep(10);
}

/** The processes that have inherited `variable`, given as NAME=value. Only Linux tells. */
export function processesWith(variable) {
  if (process.platform !== 'linux') return [];
  return fs
    .readdirSync('/proc')
    .filter((name) => /^\d+$/.test(name))
    .filter((pid) => {
      try {
        return fs.readFileSync(`/proc/${pid}/environ`, 'utf8').split('\0').includes(variable);
      } catch {
        return false;
      }
    })
    .map(Number);
}

export function kill(pid, signal = 'SIGKILL') {
  try {
    process.kill(pid, signal);
  } catch (error) {
    if (error.code !== 'ESRCH') throw error;
  }
}
