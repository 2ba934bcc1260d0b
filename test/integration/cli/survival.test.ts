import { describe, expect, it } from 'vitest';
import { isRunning, untilGone } from '../../support/processes';
import { createWorkspace } from '../../support/workspace';
import { text } from './support';

describe.each(['sh', 'node'])('with the %s supervisor', (supervisor) => {
  const create = (options = {}) =>
    createWorkspace({ ...options, env: { OFFSTAGE_SUPERVISOR: supervisor, ...options.env } });

  it('a run that ends while no runner is up keeps its output, result and exit code', async () => {
    const workspace = create();
    const gate = workspace.gate();
    const line = `echo before; ${gate.wait}; seq 20000; echo oops >&2; echo '{"ok": true}' > "$OFFSTAGE_RESULT"; exit 42`;
    const { pid } = await workspace.running(await workspace.json('run', '--', line));
    await workspace.killRunner();
    gate.open();
    await untilGone(pid);
    expect(await workspace.runnerPid()).toBeNull();

    expect(await workspace.offstage('wait', '1')).toMatchObject({ code: 42 });
    expect(await workspace.json('status', '1')).toMatchObject({
      state: 'failed',
      exitCode: 42,
      reason: null,
      attempt: 1,
    });
    expect(await text(workspace, 'logs', '1')).toBe(
      `before\n${Array.from({ length: 20000 }, (_, index) => `${index + 1}\n`).join('')}`,
    );
    expect(await text(workspace, 'logs', '1', '--stderr')).toBe('oops\n');
    expect(await workspace.json('result', '1')).toEqual({ ok: true });
  });

  it('a run that outlasts its runner is adopted, and can be cancelled', async () => {
    const workspace = create();
    const { pid } = await workspace.running(await workspace.json('run', '--', 'echo $$ >> started; exec sleep 600'));
    await expect.poll(() => workspace.lines('started')).toHaveLength(1);
    await workspace.killRunner();
    expect(await workspace.json('status', '1')).toMatchObject({ state: 'running', pid });
    expect(await workspace.json('cancel', '1')).toMatchObject([{ state: 'cancelled' }]);
    expect(workspace.lines('started').map(isRunning)).toEqual([false]);
  });

  it('cancel leaves no descendant, though it ignore TERM or start a session of its own', async () => {
    const family = `
      const { spawn } = require('node:child_process');
      const stubborn = 'trap "" TERM; echo $$ >> pids; while :; do sleep 1; done';
      spawn('sh', ['-c', 'echo $$ >> pids; exec sleep 600']);
      spawn('sh', ['-c', stubborn]);
      spawn('sh', ['-c', stubborn], { detached: true });
      spawn('sh', ['-c', 'sh -c "$0" &', stubborn], { detached: true, stdio: 'ignore' });
      require('node:fs').appendFileSync('pids', process.pid + '\\n');`;
    const workspace = create();
    await text(workspace, 'run', '--', process.execPath, '-e', family);
    await expect.poll(() => workspace.lines('pids')).toHaveLength(5);
    expect(workspace.lines('pids').filter(isRunning)).toHaveLength(5);
    expect(await text(workspace, 'cancel', '1')).toBe('Run 1 is cancelled.\n');
    expect(workspace.lines('pids').filter(isRunning)).toEqual([]);
  });

  it("odd arguments arrive unchanged in a long, odd folder, with the submitter's environment", async () => {
    const workspace = create({ name: `it's "my" $HOME \`dir\` %s\n数据 é`.padEnd(200, '-x') });
    expect(Buffer.byteLength(workspace.dir)).toBeGreaterThan(200);
    await text(workspace, 'runner', 'start');

    const args = [
      'two words',
      `it's`,
      '"quoted"',
      '$HOME',
      '$(touch pwned)',
      'line\nbreak\n',
      'naïve 数据 🎭',
      '',
      '\\',
      '*',
      '-n',
      '%s',
    ];
    const report = 'console.log(JSON.stringify({ args: process.argv.slice(1), cwd: process.cwd(), env: process.env }))';
    const env = { MINE: `a 'b' "$c"\né`, ELECTRON_RUN_AS_NODE: '1', VSCODE_IPC_HOOK_CLI: '/tmp/editor.sock' };
    const { stdout, stderr } = await workspace.spawn(
      ['run', '--wait', '--', process.execPath, '-e', report, '--', ...args],
      { env },
    ).ended;
    expect(stderr).toBe('');
    const seen = JSON.parse(stdout);
    expect(seen).toMatchObject({
      args,
      cwd: workspace.dir,
      env: { MINE: env.MINE, PATH: workspace.env.PATH, OFFSTAGE_RUN: '1' },
    });
    expect(Object.keys(seen.env).filter((name) => /^(ELECTRON|VSCODE)_/.test(name))).toEqual([]);
  });

  it('a command that cannot start is a failed run with the cause in its output', async () => {
    const workspace = create({ files: { 'not-executable': 'echo hi\n' } });
    const { pid } = await workspace.json('runner', 'start');
    const attempts = [
      [['--', 'no-such-program', 'x'], /no-such-program/],
      [['--', './not-executable', 'x'], /not-executable/],
      [['--shell', '/no/such/shell', '--', 'true'], /\/no\/such\/shell/],
      [['--dotenv', 'missing.env', '--', 'true'], /missing\.env/],
    ];
    for (const [args, cause] of attempts) {
      const run = await workspace.ended(await workspace.json('run', ...args));
      expect(run.state).toBe('failed');
      expect(await text(workspace, 'logs', run.id, '--stderr')).toMatch(cause);
    }
    expect(await workspace.runnerPid()).toBe(pid);
  });
});

describe('the runner', () => {
  it('is one for ten clients that start at once', async () => {
    const workspace = createWorkspace();
    const runs = await Promise.all(
      Array.from({ length: 10 }, (_, client) => workspace.json('run', '--', `echo ${client} >> ran`)),
    );
    expect(new Set(runs.map(({ id }) => id)).size).toBe(10);
    await text(workspace, 'wait', ...runs.map(({ id }) => id));
    expect(workspace.lines('ran').sort().join('')).toBe('0123456789');
    const log = /Log +(.*)/.exec(await text(workspace, 'runner', 'status'))[1];
    expect(workspace.read(log).match(/has started/g)).toHaveLength(1);
  });

  it('starts and stops, and leaves runs running', async () => {
    const workspace = createWorkspace();
    expect(await workspace.json('runner', 'status')).toEqual({ running: false, pid: null, version: null });
    const started = await workspace.json('runner', 'start');
    expect(started).toEqual({
      running: true,
      pid: expect.any(Number),
      version: (await text(workspace, '--version')).trim(),
    });
    const run = await workspace.running(await workspace.submit('sleep 600'));
    expect(await workspace.json('runner', 'status')).toEqual(started);
    expect(await text(workspace, 'runner', 'stop')).toBe('Stopped the runner. It left 1 run running.\n');
    await untilGone(started.pid);
    expect(isRunning(run.pid)).toBe(true);
    expect(await text(workspace, 'runner', 'stop')).toBe('The runner was not running.\n');
  });

  it('first waits for running runs with --drain', async () => {
    const workspace = createWorkspace();
    const gate = workspace.gate();
    await workspace.running(await workspace.submit(gate.wait));
    const stopping = workspace.json('runner', 'stop', '--drain', '1h');
    await expect.poll(async () => (await workspace.submit('true')).waitingFor).toMatch(/runner to start again/);
    gate.open();
    expect(await stopping).toEqual({ stopped: true, stillRunning: 0 });
  });
});
