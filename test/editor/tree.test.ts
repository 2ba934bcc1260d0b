import { expect, it } from 'vitest';
import { editorSuite, MODIFIER } from '../support/editor';

const EXPORT = 'offstage-export.json';

editorSuite('the tree', { settings: { 'offstage.notifications': 'failures' } }, (editor) => {
  const submit = (line, keys) => editor.outside.submit(line, { notify: 'never', ...keys });
  const finish = async (line, keys) => editor.outside.ended(await submit(line, keys));
  const labels = async () => (await editor.rows()).map((name) => name.split(',')[0].trim());
  const answerDialog = (name) => editor.dialog.getByRole('button', { name }).click();

  it('shows elapsed time, progress, waits, next times and exit codes as they change', async () => {
    await editor.showTree();
    await editor.sidebar.getByText('It keeps going when you reload').waitFor();
    await finish('exit 2', { name: 'broken', tags: ['data'] });
    const slow = await submit('echo 0.4 halfway > "$OFFSTAGE_PROGRESS"; sleep 600', { name: 'slow' });
    await submit('true', { name: 'follower', after: [{ target: slow.id, state: 'finished' }] });
    await submit('echo tick', { name: 'nightly', when: ['every 100 days'], tags: ['data'] });

    await expect
      .poll(() => editor.rows())
      .toEqual([
        'Running, 1',
        expect.stringMatching(/^slow, \d+[sm] · 40% halfway$/),
        'Queued, 1',
        `follower, waits for run ${slow.id} to be finished`,
        'Scheduled, 1',
        expect.stringMatching(/^nightly, in (99|100)d.* · every 100 days$/),
        'Recent',
        expect.stringMatching(/^broken, exit 2 · /),
      ]);
    await editor.page.getByRole('tab', { name: /Offstage.*2 runs running or queued/ }).waitFor();
    await editor.statusItem('1 running, 1 queued').waitFor();
  });

  it('agrees with a second window', async () => {
    const other = await editor.openWindow();
    await other.showTree();
    await other.rowAction('slow', 'Cancel Run');
    await other.row('follower, exit 0').waitFor();
    await other.page.close();

    await editor.row('slow, cancelled').waitFor();
    await editor.row('follower, exit 0').waitFor();
  });

  it('opens, repeats and deletes runs, several at once', async () => {
    await editor.clickRow('broken');
    await editor.tab('broken').waitFor();
    await editor.command('View: Close All Editors');

    await editor.rowAction('follower', 'Run Again');
    await expect.poll(labels).toEqual(['Scheduled', 'nightly', 'Recent', 'follower', 'follower', 'slow', 'broken']);

    await editor.row('slow').click({ modifiers: [MODIFIER] });
    await editor.row('follower').click({ modifiers: [MODIFIER] });
    await editor.row('broken').click({ modifiers: [MODIFIER] });
    await editor.contextMenu(editor.row('slow'), 'Delete Run');
    await answerDialog('Delete');
    await expect.poll(labels).toEqual(['Scheduled', 'nightly', 'Recent', 'follower', 'broken']);
  });

  it('runs, pauses, resumes and reschedules a job, and lists its runs below it', async () => {
    await editor.rowAction('nightly', 'Run Job Now');
    await editor.row('nightly, exit 0').waitFor();
    await editor.row('nightly, in').locator('.monaco-tl-twistie.collapsed').click();
    await editor.row(/^#\d+, exit 0/).waitFor();
    await editor.row('nightly, in').locator('.monaco-tl-twistie').click();

    await editor.rowAction('nightly', 'Pause Job');
    await editor.rowAction('nightly, paused', 'Resume Job');
    await editor.contextMenu(editor.row('nightly, in'), 'Reschedule Job…');
    await editor.answer('Reschedule nightly', 'every 200 days');
    await editor.row(/^nightly, in .* · every 200 days/).waitFor();
  });

  it('filters by text, state and tag, and groups by tag', async () => {
    const filter = async (text, choice) => {
      await editor.command('Offstage: Filter…');
      await editor.fill('Filter', text);
      await editor.pick(choice);
    };
    await filter('data', /data, tag/);
    await expect.poll(labels).toEqual(['Scheduled', 'nightly', 'Recent', 'nightly', 'broken']);
    await filter('failed', /failed, state/);
    await expect.poll(labels).toEqual(['Recent', 'broken']);
    await filter('TICK', /TICK, text/);
    await editor.sidebar.getByText('Nothing matches the filter.').waitFor();
    await editor.command('Offstage: Clear Filter');

    await editor.command('Offstage: Group by Tag');
    await expect.poll(labels).toEqual(['data', 'nightly', 'nightly', 'broken', 'No Tag', 'follower']);
    await editor.contextMenu(editor.row('data'), 'Pause Job');
    await editor.row('nightly, paused').waitFor();
    await editor.command('Offstage: Group by State');
  });

  it('exports, purges, cleans and imports', async () => {
    await editor.command('Offstage: Export Jobs and History…');
    // The dialog fills in its suggestion only once it has read the folder.
    const suggestion = () => editor.quickInput.locator('input[type=text]').inputValue();
    await expect.poll(suggestion).toBe(editor.outside.path(EXPORT));
    await editor.quickInput.getByRole('button', { name: 'OK' }).click();
    await expect.poll(() => editor.read(EXPORT)).toContain('every 200 days');

    await editor.contextMenu(editor.row('nightly, paused'), 'Purge Job');
    await answerDialog('Purge');
    await editor.rowAction('Recent', 'Delete All Ended Runs');
    await answerDialog('Delete');
    await editor.sidebar.getByText('It keeps going when you reload').waitFor();

    await editor.command('Offstage: Import Jobs and History…');
    await editor.pick(EXPORT);
    await editor.notification('Imported 1 job and 3 runs').waitFor();
    await editor.row('broken, exit 2').waitFor();
    await editor.request('jobs/purge', { all: true });
    await editor.request('runs/clean');
  });

  it('emits an event with its payload, and sets a limit', async () => {
    await submit('echo "$OFFSTAGE_EVENT"', { name: 'listener', onEvents: ['deployed'] });
    await editor.row('listener, on event deployed').waitFor();
    await editor.command('Offstage: Emit Event…');
    await editor.pick('deployed');
    await editor.answer('Emit deployed', '{"tag":"v2"}');
    await editor.row('listener, exit 0').waitFor();
    expect(await editor.offstage('logs', 'listener')).toContain('{"tag":"v2"}');
    await editor.request('jobs/purge', { all: true });

    await editor.command('Offstage: Configure Limits…');
    await editor.pick('max-concurrent');
    await editor.answer('max-concurrent', '7');
    await expect
      .poll(() => editor.request('settings/list'))
      .toContainEqual(expect.objectContaining({ key: 'max-concurrent', effective: 7 }));
  });

  it('keeps markup in a name as text, in the row, its tooltip, the notification and a quick pick', async () => {
    await editor.command('Notifications: Clear All Notifications');
    const name = '[go](command:offstage.clean) $(zap) <b>x</b>';
    const withoutGuards = async (locator) => (await locator.textContent()).replaceAll('\u200b', '');

    await editor.request('runs/clean');
    await finish('echo "**bold** [a](command:x)"; exit 1', { name, notify: 'always' });
    const notice = editor.notification('offstage.clean').locator('.notification-list-item-message');
    expect(await withoutGuards(notice)).toContain(name);
    expect(await notice.locator('a, b, .codicon').count()).toBe(0);

    expect(await editor.row(name).locator('.label-name').textContent()).toBe(name);
    const tooltip = editor.page.locator('.monaco-hover').filter({ hasText: '**bold** [a](command:x)' });
    await editor.retry(async () => {
      await editor.parkPointer();
      await editor.row(name).locator('.label-name').hover();
      await tooltip.waitFor({ timeout: 5000 });
    });
    expect(await tooltip.locator('a, strong').count()).toBe(0);

    await editor.command('Offstage: Show Output');
    const option = editor.option(/offstage\.clean/);
    expect(await withoutGuards(option)).toContain(name);
    expect(await option.locator('.codicon-zap').count()).toBe(0);
    await editor.page.keyboard.press('Escape');
    await editor.command('Notifications: Clear All Notifications');
  });

  it('shows history in pages', async () => {
    await editor.request('runs/clean');
    for (let number = 1; number <= 27; number++) await finish('true', { name: `batch-${number}` });
    await editor.row('batch-3,').waitFor();
    await expect.poll(async () => (await labels()).slice(-2)).toEqual(['batch-3', 'Show More']);
    await editor.clickRow('Show More');
    await expect.poll(async () => (await labels()).slice(-3)).toEqual(['batch-3', 'batch-2', 'batch-1']);
  });

  it('stops the runner, shows its log and starts it again from the status bar', async () => {
    const before = await editor.outside.runnerPid();
    const choose = async (action) => {
      await editor.statusItem(/^Offstage/).click();
      await editor.pick(action);
    };
    await choose('Stop Runner');
    await editor.row('The runner is stopped').waitFor();
    await choose('Show Runner Log');
    await editor.tab('runner.log').waitFor();
    expect(await editor.outside.runnerPid()).toBeNull();

    await choose('Start Runner');
    await editor.statusItem(/^Offstage. The runner is up/).waitFor();
    expect([null, before]).not.toContain(await editor.outside.runnerPid());
  });
});
