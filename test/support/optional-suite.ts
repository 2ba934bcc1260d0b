import fs from 'node:fs';
import path from 'node:path';
import { describe, it } from 'vitest';

export function findProgram(...names) {
  const folders = [...(process.env.PATH ?? '').split(path.delimiter), '/usr/sbin'];
  return names.flatMap((name) => folders.map((folder) => path.join(folder, name))).find((file) => fs.existsSync(file));
}

/**
 * A suite that needs more than Node. `missing` is undefined when it can run, and otherwise says how to turn it on.
 * CI must run everything, so there a skip is a failure.
 */
export function optionalSuite(name, missing, body) {
  if (!missing) return describe(name, body);
  if (process.env.CI === 'true') {
    return it(name, () => {
      throw new Error(`"${name}" may not be skipped under CI=true. ${missing}`);
    });
  }
  process.stderr.write(`Skipped "${name}". ${missing}\n`);
  return describe.skip(name, body);
}
