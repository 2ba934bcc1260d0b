import os from 'node:os';
import type { JobSpec } from '../engine';

let user: string | undefined;

function userName(): string {
  try {
    return os.userInfo().username;
  } catch {
    // A container may run as a user id that has no name.
    return process.env.USER ?? String(process.getuid?.() ?? '');
  }
}

/** The default is added here, not by the parser, so that a definition reads the same for every user. */
export function withOwner(spec: JobSpec): JobSpec {
  return spec.owner === undefined ? { ...spec, owner: (user ??= userName()) } : spec;
}
