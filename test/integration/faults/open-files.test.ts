import { execFileSync, spawn } from 'node:child_process';
import { describe, expect, it, onTestFinished } from 'vitest';
import { createWorkspace } from '../../support/workspace';

function owner() {
  const child = spawn(process.execPath, ['-e', 'process.stdin.resume()']);
  onTestFinished(() => void child.kill());
  return child;
}

/** Returns a function that lifts the limit again. */
function forbidOpening(pid) {
  const prlimit = (...args) => execFileSync('prlimit', ['--pid', String(pid), ...args], { encoding: 'utf8' }).trim();
  const usual = prlimit('--nofile', '--output=SOFT', '--noheadings');
  prlimit('--nofile=3:');
  return () => prlimit(`--nofile=${usual}:`);
}

describe.runIf(process.platform === 'linux')('a runner that can open no more files', () => {
  it('takes no living process for dead', async () => {
    const workspace = createWorkspace();
    const [staying, leaving, gate] = [owner(), owner(), workspace.gate()];
    const run = await workspace.running(await workspace.submit(`${gate.wait}; exit 3`, { whilePid: staying.pid }));
    const after = [{ target: run.id, state: 'done' }];
    const witness = await workspace.submit('true', { after, whilePid: leaving.pid });

    const lift = forbidOpening(await workspace.runnerPid());
    leaving.kill();
    // This shows that the runner has looked for both owners meanwhile.
    expect(await workspace.ended(witness)).toMatchObject({ state: 'cancelled', reason: 'while-pid' });
    lift();

    gate.open();
    expect(await workspace.ended(run)).toMatchObject({ state: 'failed', exitCode: 3 });
  });
});
