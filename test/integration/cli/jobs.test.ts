import { describe, expect, it } from 'vitest';
import { createWorkspace } from '../../support/workspace';
import { inTerminal, runToEnd, text } from './support';

const SCHEDULE = `job backup
  when: every year
  run: echo dump
  run: echo "$TOKEN"
  tags: data

job report
  on: event published
  run: echo "$OFFSTAGE_EVENT"
`;

const withFile = (env) => createWorkspace({ files: { '.schedule': SCHEDULE }, env });
const states = async (workspace) =>
  Object.fromEntries((await workspace.json('jobs')).map(({ name, state }) => [name, state]));

async function approved(env) {
  const workspace = withFile(env);
  await text(workspace, 'approve');
  return workspace;
}

describe('offstage approve', () => {
  it('shows the commands, and does not ask without a terminal', async () => {
    const workspace = withFile();
    expect(await states(workspace)).toEqual({ backup: 'unapproved', report: 'unapproved' });
    expect(await text(workspace, 'approve')).toMatch(
      /backup +new, \.schedule:1\n {2}run: echo dump\n.*Approved 2 jobs/s,
    );
    expect(await states(workspace)).toEqual({ backup: 'active', report: 'active' });
    expect(await text(workspace, 'approve')).toBe('Every job is already approved.\n');
  });

  it('shows what changed, of the changed job alone', async () => {
    const workspace = await approved();
    workspace.write('.schedule', SCHEDULE.replace('echo dump', 'echo \x1b[8mother'));
    const { stdout, stderr } = await workspace.offstage('--json', 'approve');
    expect(stderr).toContain('changed, .schedule:1\n- run: echo dump\n+ run: echo \\x1b[8mother\n  run: echo "$TOKEN"');
    expect(JSON.parse(stdout)).toMatchObject([{ name: 'backup', state: 'active' }]);
  });

  it.each([
    ['y\r', 0, 'active'],
    ['\r', 1, 'unapproved'],
    ['\x04', 1, 'unapproved'],
    ['\x03', 1, 'unapproved'],
  ])('asks on a terminal, where %j exits %i', async (keys, code, state) => {
    const workspace = withFile();
    const terminal = inTerminal(workspace, ['approve']);
    await terminal.shows(/echo dump.*Let these 2 jobs run\? \[y\/N\]/s);
    terminal.type(keys);
    expect(await terminal.exitCode).toBe(code);
    expect(await states(workspace)).toEqual({ backup: state, report: state });
  });

  it('approves only what it showed', async () => {
    const workspace = withFile();
    const terminal = inTerminal(workspace, ['approve']);
    await terminal.shows('[y/N]');
    workspace.write('.schedule', SCHEDULE.replace('echo dump', 'echo unseen'));
    terminal.type('y\r');
    expect(await terminal.exitCode).toBe(1);
    expect(await states(workspace)).toEqual({ backup: 'unapproved', report: 'active' });
  });

  it('takes files relative to the current folder, and does not ask with --yes', async () => {
    const workspace = withFile();
    workspace.write('.git/HEAD');
    workspace.write('ci/more.schedule', 'job lint\n  run: true\n');
    expect(await inTerminal(workspace, ['-C', 'ci', 'approve', '--yes', 'more.schedule']).exitCode).toBe(0);
    expect(await states(workspace)).toEqual({ backup: 'unapproved', report: 'unapproved', lint: 'active' });
  });

  it('renews the environment with --again', async () => {
    const workspace = await approved({ TOKEN: 'old' });
    const printed = async () => workspace.output(await workspace.ended((await workspace.json('trigger', 'backup'))[0]));
    workspace.env.TOKEN = 'new';
    expect(await printed()).toBe('dump\nold\n');
    await text(workspace, 'approve', '--again');
    expect(await printed()).toBe('dump\nnew\n');
  });
});

describe('commands for jobs', () => {
  it('lists them with their next time and last outcome', async () => {
    const workspace = await approved();
    await workspace.ended((await text(workspace, 'trigger', 'backup')).trim());
    expect(await text(workspace, 'jobs')).toMatch(
      /backup +active +every year +in \d.* done .*\nreport +active +on event published/,
    );
    expect(await workspace.json('jobs', '--tag', 'data')).toMatchObject([
      { name: 'backup', file: '.schedule', line: 1, runCount: 1 },
    ]);
  });

  it('says when a mistake keeps a job out of the list', async () => {
    const workspace = createWorkspace({ files: { '.schedule': SCHEDULE.replace('every year', 'evry year') } });
    const { stdout, stderr } = await workspace.offstage('jobs');
    expect([stdout.includes('backup'), stdout.includes('report')]).toEqual([false, true]);
    expect(stderr).toMatch(/1 error.*offstage check/);
  });

  it('refuses to trigger one that is not approved', async () => {
    expect(await withFile().offstage('trigger', 'backup')).toMatchObject({
      code: 1,
      stderr: expect.stringContaining('not approved'),
    });
  });

  it('triggers all, a delay apart', async () => {
    const [first, second] = await (await approved()).json('trigger', '--all', '--delay', '1h');
    expect([first.job, second.job, second.state]).toEqual(['backup', 'report', 'queued']);
    expect(Date.parse(second.scheduledAt) - Date.parse(first.createdAt)).toBeGreaterThan(3_590_000);
  });

  it('runs one that is up to date with --force', async () => {
    const workspace = createWorkspace({
      files: { in: '', '.schedule': 'job copy\n  run: cp in out\n  inputs: in\n  outputs: out\n' },
    });
    await text(workspace, 'approve');
    const outcome = async (...flags) =>
      (await workspace.ended((await workspace.json('trigger', 'copy', ...flags))[0])).state;
    expect([await outcome(), await outcome(), await outcome('--force')]).toEqual(['done', 'skipped', 'done']);
  });

  it('pauses and resumes', async () => {
    const workspace = await approved();
    expect(await text(workspace, 'pause', '--all')).toBe('"backup" is paused.\n"report" is paused.\n');
    expect(await text(workspace, 'resume', '--tag', 'data')).toMatch(
      /^"backup" is active\. Its next run is \w+ \d+-01-01 00:00:00/,
    );
    expect(await states(workspace)).toEqual({ backup: 'active', report: 'paused' });
  });

  it('emits an event with its value', async () => {
    const workspace = await approved();
    const id = (await text(workspace, 'emit', 'published', '{"pages": 3}')).trim();
    expect(workspace.output(await workspace.ended(id))).toContain('"pages":3');
    expect(await workspace.json('emit', 'unheard')).toEqual([]);
  });

  it('reschedules and purges a job made by run', async () => {
    const workspace = createWorkspace();
    await text(workspace, 'run', '--name', 'ping', '--when', 'every year', '--timezone', 'UTC', '--', 'true');
    expect(await workspace.json('reschedule', 'ping', 'at', '2099-03-01 12:00')).toMatchObject({
      nextAt: '2099-03-01T12:00:00.000Z',
    });
    await workspace.ended((await workspace.json('trigger', 'ping'))[0]);
    expect(await text(workspace, 'purge', 'ping')).toBe('Purged 1 job, and deleted 1 run.\n');
    expect([await workspace.json('jobs'), await workspace.json('list')]).toEqual([[], []]);
  });
});

describe("a workspace's data", () => {
  it('shows, changes and resets a setting', async () => {
    const workspace = createWorkspace();
    expect(await workspace.json('config', 'max-memory', '4GB')).toEqual({
      key: 'max-memory',
      value: '4GB',
      effective: 4 * 2 ** 30,
      isDefault: false,
    });
    expect(await text(workspace, 'config', 'max-memory')).toBe('4GB\n');
    await text(workspace, 'config', 'max-memory', '--reset');
    expect(await text(workspace, 'config')).toMatch(/max-memory +80% = \S+ ?[MGT]B +default/);
  });

  it('moves to another workspace, without its environment, and starts nothing there', async () => {
    const [from, to] = [createWorkspace({ env: { TOKEN: 'very-secret' } }), createWorkspace()];
    await runToEnd(from, '--name', 'kept', '--', 'echo history');
    await text(from, 'run', '--name', 'yearly', '--when', 'every year', '--', 'true');
    await text(from, 'config', 'keep-runs', '77');
    to.write('saved.json', await text(from, 'export'));
    expect(to.read('saved.json')).not.toContain('very-secret');
    expect(await text(to, 'import', 'saved.json')).toBe('Imported 1 job and 1 run.\n');
    expect(await states(to)).toEqual({ yearly: 'paused' });
    expect(await text(to, 'logs', 'kept')).toBe('history\n');
    expect(await text(to, 'config', 'keep-runs')).toBe('77\n');
  });
});
