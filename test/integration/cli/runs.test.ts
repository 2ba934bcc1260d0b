import { describe, expect, it } from 'vitest';
import { createWorkspace } from '../../support/workspace';
import { inTerminal, runToEnd, text } from './support';

const ids = (runs) => runs.map(({ id }) => id);

/** Run 1 is done, 2 has failed and 3 is running. */
async function threeRuns() {
  const workspace = createWorkspace();
  await workspace.ended(await workspace.submit('echo fine', { name: 'good', tags: ['x'] }));
  await workspace.ended(await workspace.submit('test -e fixed', { name: 'bad', tags: ['y'] }));
  await workspace.running(await workspace.submit('sleep 600', { tags: ['x'] }));
  return workspace;
}

describe('offstage list', () => {
  it('is an aligned table, newest first', async () => {
    const [heading, ...rows] = (await text(await threeRuns(), 'list')).trimEnd().split('\n');
    expect(rows).toEqual([
      expect.stringMatching(/^ 3 {2}running {2}(now|\d+s ago) .* sleep 600$/),
      expect.stringMatching(/^ 2 {2}failed .* bad +test -e fixed {2}exit code 1$/),
      expect.stringMatching(/^ 1 {2}done .* good +echo fine$/),
    ]);
    for (const row of rows) expect(row.search(/sleep|test|echo/)).toBe(heading.indexOf('COMMAND'));
  });

  it('filters', async () => {
    const workspace = await threeRuns();
    expect(ids(await workspace.json('list', '--state', 'failed,running'))).toEqual(['3', '2']);
    expect(ids(await workspace.json('list', '--job', 'good'))).toEqual(['1']);
    expect(ids(await workspace.json('list', '--tag', 'x'))).toEqual(['3', '1']);
    expect(ids(await workspace.json('list', '--tag', 'x', '--limit', '1'))).toEqual(['3']);
  });

  it('shows people the newest and says so, but gives programs all', async () => {
    const workspace = createWorkspace();
    await workspace.submit('sleep 600');
    const after = [{ target: '1', state: 'done' }];
    await Promise.all(Array.from({ length: 2100 }, () => workspace.submit('true', { after })));
    const { stdout, stderr } = await workspace.offstage('list');
    expect(stdout.match(/\n/g)).toHaveLength(31);
    expect(stderr).toContain('--all');
    expect((await text(workspace, 'list', '--all')).match(/\n/g)).toHaveLength(2102);
    expect(ids(await workspace.json('list'))).toEqual(Array.from({ length: 2101 }, (_, index) => String(2101 - index)));
  });

  it("has colours on a terminal unless NO_COLOR is set, and fits the terminal's width", async () => {
    const workspace = createWorkspace();
    await runToEnd(workspace, '--', `echo ${'long '.repeat(50)}`);
    const coloured = inTerminal(workspace, ['list'], { cols: 60 });
    await coloured.exitCode;
    expect(coloured.raw).toContain('\x1b[32mdone');
    expect(coloured.screen().split('\n')).toEqual([expect.stringContaining('COMMAND'), expect.stringMatching(/…$/)]);
    for (const args of [['list'], ['status', '1'], ['--help'], ['status', '9']]) {
      const plain = inTerminal(workspace, args, { env: { NO_COLOR: '1' } });
      await plain.exitCode;
      expect(plain.raw).toMatch(/\w/);
      expect(plain.raw).not.toContain('\x1b');
    }
  });

  it("shows the control characters of users' text, and does not obey them", async () => {
    const workspace = createWorkspace();
    await runToEnd(workspace, '--', 'true \x1b]0;title\x07\r\x1b[2J');
    for (const args of [['list'], ['status', '1'], ['status', '\x1b[2J']]) {
      const { stdout, stderr } = await workspace.offstage(...args);
      expect(stdout + stderr).toContain('\\x1b[2J');
      expect((stdout + stderr).replaceAll('\n', '')).not.toMatch(/\p{Cc}/u);
    }
  });
});

describe('offstage status', () => {
  it("shows a live run's progress, CPU and memory", async () => {
    const workspace = createWorkspace();
    await workspace.submit('echo "0.4 warming up" >> "$OFFSTAGE_PROGRESS"; sleep 600');
    await expect
      .poll(() => text(workspace, 'status', '1'))
      .toMatch(/State +running\nProgress +40% warming up\nProcess +\d+\nUsing +\d+% CPU, [\d.]+ ?[KM]B memory/);
  });

  it('says how long a retry is away, and how the earlier attempt ended', async () => {
    const workspace = createWorkspace();
    await workspace.submit('exit 3', { retries: 2, retryDelay: 1_800_000 });
    await expect
      .poll(() => text(workspace, 'status', '1'))
      .toMatch(/Waiting for +retry 1 of 2 in 2\dm.*\nEarlier +attempt 1: exit code 3/s);
  });

  it("takes a job's name for its latest run", async () => {
    const workspace = createWorkspace();
    for (const line of ['true', 'exit 3']) await runToEnd(workspace, '--name', 'twice', '--', line);
    expect(await workspace.json('status', 'twice')).toMatchObject({ id: '2', state: 'failed', exitCode: 3 });
    expect(await text(workspace, 'status', 'twice')).toMatch(/State +failed \(exit code 3\)/);
  });
});

describe('changing runs', () => {
  it('cancels by id and by tag, and leaves an ended run as it is', async () => {
    const workspace = await threeRuns();
    expect(await text(workspace, 'cancel', '1')).toBe('Run 1 had already ended as done.\n');
    expect(await workspace.json('cancel', '--tag', 'x')).toMatchObject([{ id: '3', state: 'cancelled' }]);
  });

  it('repeats one run, or each that failed once', async () => {
    const workspace = await threeRuns();
    workspace.write('fixed');
    expect(await text(workspace, 'rerun', 'good')).toBe('4\n');
    expect(await workspace.json('rerun', '--failed')).toMatchObject([{ id: '5', job: 'bad', cause: 'rerun' }]);
    expect(await workspace.ended('5')).toMatchObject({ state: 'done' });
    expect(await workspace.offstage('rerun', '--failed')).toMatchObject({
      code: 0,
      stdout: '',
      stderr: 'There is nothing to repeat.\n',
    });
  });

  it('deletes ended runs with their output, and never a live one', async () => {
    const workspace = await threeRuns();
    expect(await workspace.offstage('rm', '1', '3')).toMatchObject({
      code: 1,
      stderr: expect.stringContaining('Cancel it'),
    });
    expect(workspace.exists('.offstage/runs/1')).toBe(true);
    expect(await text(workspace, 'rm', '1')).toBe('Deleted run 1.\n');
    await expect.poll(() => workspace.exists('.offstage/runs/1')).toBe(false);
    expect(await workspace.json('clean')).toEqual({ removed: 1 });
    expect(ids(await workspace.json('list'))).toEqual(['3']);
  });
});
