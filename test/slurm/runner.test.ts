import fs from 'node:fs';
import { expect, it } from 'vitest';
import { findProgram } from '../support/optional-suite';
import { slurmSuite } from '../support/slurm-cluster';
import { createWorkspace } from '../support/workspace';

const SLURM = ['--executor', 'slurm'];

slurmSuite('Slurm through the command line', (cluster) => {
  const onCluster = (options = {}) => createWorkspace({ env: cluster.env, ...options });
  const printed = (workspace, run, text) => expect.poll(() => workspace.output(run)).toContain(text);

  it('retries a job beyond the local budget, and then starts the one that waits for it', async () => {
    const schedule = `job train
  executor: slurm
  cpus: 12
  slurm: --comment "two words"
  retries: 1
  retry-delay: 100ms
  run: echo $SLURM_CPUS_PER_TASK >"$OFFSTAGE_RESULT"; [ $OFFSTAGE_ATTEMPT = 2 ]

job report
  after: train
  run: echo reported >report
`;
    const workspace = onCluster({ files: { '.schedule': schedule } });
    await workspace.json('config', 'max-cpus', '1');
    await workspace.json('approve', '--yes');
    await workspace.json('trigger', 'train');
    expect(await workspace.json('result', 'train')).toBe(12);
    expect(await workspace.json('status', 'train')).toMatchObject({ state: 'done', attempt: 2, executor: 'slurm' });
    expect(await cluster.field('train', '%k')).toEqual(['two words', 'two words']);
    await expect.poll(() => workspace.read('report')).toBe('reported\n');
  });

  it('shows the pending reason, and cancels with scancel', async () => {
    const workspace = onCluster();
    await workspace.json('run', ...SLURM, '--name', 'later', '--slurm=--begin=now+1hour', '--', 'true');
    await expect.poll(async () => (await workspace.offstage('status', 'later')).stdout).toMatch(/queued.*BeginTime/s);
    expect(await workspace.json('cancel', 'later')).toMatchObject([{ state: 'cancelled', reason: null }]);
    expect(await cluster.field('later', '%T')).toEqual(['CANCELLED']);
  });

  it("stops a job at its timeout, and fails a refused one with Slurm's message", async () => {
    const workspace = onCluster();
    const slow = await workspace.json('run', ...SLURM, '--timeout', '1s', '--', 'sleep 300');
    const refused = await workspace.offstage('run', ...SLURM, '--slurm=--partition=nowhere', '--wait', '--', 'true');
    expect(refused).toMatchObject({ code: 1, stderr: expect.stringContaining('invalid partition specified: nowhere') });
    expect(await workspace.ended(slow)).toMatchObject({ state: 'failed', reason: 'timeout' });
  });

  it('finds one job ended and adopts another after the runner was killed', async () => {
    const workspace = onCluster();
    const gate = workspace.gate();
    const short = await workspace.json(
      'run',
      ...SLURM,
      '--name',
      'short',
      '--',
      `echo a; ${gate.wait}; echo b; exit 3`,
    );
    const long = await workspace.json('run', ...SLURM, '--name', 'long', '--', 'echo a; sleep 300');
    for (const run of [short, long]) await printed(workspace, run, 'a');
    await workspace.killRunner();
    gate.open();
    await expect.poll(() => cluster.field('short', '%T')).toEqual(['FAILED']);

    expect((await workspace.offstage('wait', short.id)).code).toBe(3);
    expect((await workspace.offstage('logs', short.id)).stdout).toBe('a\nb\n');
    expect(await workspace.status(long)).toMatchObject({ state: 'running' });
    await cluster.run('scancel', '--name=long');
    expect(await workspace.ended(long)).toMatchObject({ state: 'cancelled', reason: 'external' });
  });

  it('submits once when the runner is killed between sbatch and its commit', async () => {
    const workspace = onCluster();
    const answer = workspace.gate();
    workspace.write('bin/sbatch', `#!/bin/sh\nid=$(${findProgram('sbatch')} "$@"); ${answer.wait}; echo $id`);
    fs.chmodSync(workspace.path('bin/sbatch'), 0o755);
    workspace.env.PATH = `${workspace.path('bin')}:${workspace.env.PATH}`;
    const run = await workspace.json('run', ...SLURM, '--name', 'once', '--slurm=--hold', '--', 'echo ran >>count');
    await expect.poll(() => cluster.field('once', '%i')).toHaveLength(1);
    await workspace.killRunner();

    await expect.poll(async () => (await workspace.status(run)).waitingFor).toContain('JobHeld');
    answer.open();
    await cluster.run('scontrol', 'release', ...(await cluster.field('once', '%i')));
    expect(await workspace.ended(run)).toMatchObject({ state: 'done' });
    expect(workspace.lines('count')).toEqual(['ran']);
    expect(await cluster.field('once', '%i')).toHaveLength(1);
  });

  it('fails no run while the controller is down', async () => {
    const workspace = onCluster();
    const [first, second] = [workspace.gate('first'), workspace.gate('second')];
    const submit = (line) => workspace.json('run', ...SLURM, '--', line);
    const ending = await submit(`echo up; ${first.wait}`);
    const lasting = await submit(`echo up; ${second.wait}`);
    const unwanted = await submit('echo up; sleep 300');
    for (const run of [ending, lasting, unwanted]) await printed(workspace, run, 'up');
    await cluster.stopController();

    const late = await submit('echo ran >>count');
    const cancelling = workspace.json('cancel', unwanted.id);
    first.open();
    expect(await workspace.ended(ending)).toMatchObject({ state: 'done' });
    await expect.poll(async () => (await workspace.status(late)).waitingFor).toContain('Unable to contact');
    expect(await workspace.status(lasting)).toMatchObject({ state: 'running' });

    await cluster.startController();
    second.open();
    expect(await cancelling).toMatchObject([{ state: 'cancelled' }]);
    for (const run of [lasting, late]) expect(await workspace.ended(run)).toMatchObject({ state: 'done' });
    expect(workspace.lines('count')).toEqual(['ran']);
  });
});
