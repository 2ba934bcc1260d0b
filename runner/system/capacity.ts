import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';

export interface Capacity {
  /** Cores. A container's share may be a fraction. */
  cpus: number;
  /** Bytes. */
  memory: number;
}

/** What this process and its children may use: the machine, less what CPU affinity and containers withhold. */
export function machineCapacity(): Capacity {
  const limits = cgroupLimits('/');
  return {
    cpus: Math.min(os.availableParallelism(), limits.cpus),
    memory: Math.min(os.totalmem(), limits.memory),
  };
}

/** The tightest limits, v1 or v2, of this process's control groups and their parents. Infinity where there is none. */
export function cgroupLimits(root: string): Capacity {
  const limits = { cpus: Infinity, memory: Infinity };
  for (const folder of cgroupFolders(root)) {
    const value = (name: string): string => read(path.join(folder, name));
    const [quota, period] = (value('cpu.max') || `${value('cpu.cfs_quota_us')} ${value('cpu.cfs_period_us')}`).split(
      ' ',
    );
    limits.cpus = tighter(limits.cpus, Number(quota) / Number(period));
    for (const name of ['memory.max', 'memory.high', 'memory.limit_in_bytes'])
      limits.memory = tighter(limits.memory, Number(value(name)));
  }
  return limits;
}

/** "No limit" is written as `max` or -1, or the file is missing. */
function tighter(limit: number, other: number): number {
  return other > 0 ? Math.min(limit, other) : limit;
}

/** A container often sees its own group at the top of the mount, under none of the names that /proc gives. */
function* cgroupFolders(root: string): Generator<string> {
  for (const line of read(path.join(root, 'proc/self/cgroup')).split('\n')) {
    const [, controllers, group] = /^\d+:([^:]*):(\/.*)$/.exec(line) ?? [];
    if (controllers === undefined || group === undefined) continue;
    const names = group.split('/').filter(Boolean);
    for (const controller of controllers.split(',').filter((name) => ['', 'cpu', 'memory'].includes(name)))
      for (let depth = 0; depth <= names.length; depth++)
        yield path.join(root, 'sys/fs/cgroup', controller, ...names.slice(0, depth));
  }
}

function read(file: string): string {
  try {
    return fs.readFileSync(file, 'utf8').trim();
  } catch {
    return '';
  }
}
