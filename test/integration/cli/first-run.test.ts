import { describe, expect, it } from 'vitest';
import { createWorkspace } from '../../support/workspace';

describe('a job that has not run yet', () => {
  it('is waited for by wait, result and logs --follow', async () => {
    const workspace = createWorkspace();
    await workspace.submit('echo out; echo 42 > "$OFFSTAGE_RESULT"; exit 5', { name: 'later', when: ['after 1 day'] });
    const waiting = [['wait'], ['result'], ['logs', '--follow']].map((words) => workspace.spawn([...words, 'later']));
    expect(await workspace.offstage('wait', 'later', '--timeout', '1s')).toMatchObject({ code: 124 });
    await workspace.request('jobs/reschedule', { job: 'later', when: 'now' });
    expect(await Promise.all(waiting.map(({ ended }) => ended))).toMatchObject([
      { code: 5 },
      { stdout: '42\n' },
      { stdout: 'out\n' },
    ]);
  });

  it('is not waited for once it is not going to run', async () => {
    const workspace = createWorkspace();
    await workspace.submit('true', { name: 'later', when: ['after 1 day'] });
    const { ended } = workspace.spawn(['wait', 'later']);
    await workspace.offstage('wait', 'later', '--timeout', '1s');
    await workspace.request('jobs/pause', { all: true });
    expect(await ended).toMatchObject({ code: 2, stderr: expect.stringContaining('has not run yet') });
  });
});
