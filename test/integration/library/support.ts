import { execFile } from 'node:child_process';
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { afterAll, beforeAll, expect } from 'vitest';
import { createWorkspace, DIST } from '../../support/workspace';

/**
 * Returns a function that makes a workspace with the built package installed. The package is a copy outside the
 * project, so it cannot reach the project's own dependencies.
 */
export function useInstalledPackage() {
  let installed;
  beforeAll(() => {
    installed = fs.mkdtempSync(path.join(os.tmpdir(), 'offstage-package-'));
    fs.cpSync(DIST, path.join(installed, 'dist'), { recursive: true });
    fs.copyFileSync(path.join(DIST, '../package.json'), path.join(installed, 'package.json'));
  });
  afterAll(() => fs.rmSync(installed, { recursive: true, force: true }));

  return (options?) => {
    const workspace = createWorkspace(options);
    fs.mkdirSync(workspace.path('node_modules'), { recursive: true });
    fs.symlinkSync(installed, workspace.path('node_modules/offstage'), 'junction');
    let count = 0;

    const node = (...args) =>
      new Promise((resolve) =>
        execFile(process.execPath, args, { cwd: workspace.dir, env: workspace.env }, (error, stdout, stderr) =>
          resolve({ code: error ? (error.signal ?? error.code) : 0, stdout, stderr }),
        ),
      );

    /** Runs a script that must succeed, and exit by itself. Gives what it printed. */
    async function script(source, extension = 'mjs') {
      const file = `script-${++count}.${extension}`;
      workspace.write(file, source);
      const { code, stdout, stderr } = await node(file);
      expect({ code, stderr }).toEqual({ code: 0, stderr: '' });
      return stdout.trim();
    }

    /** Runs statements that have the library's exports and `assert` at hand. */
    const check = (statements) =>
      script(`import assert from 'node:assert/strict';
import { connect, OffstageError, persist, Scheduler, VirtualClock } from 'offstage';
${statements}`);

    return Object.assign(workspace, { node, script, check });
  };
}
