import fs from 'node:fs';
import path from 'node:path';
import { expect, it } from 'vitest';
import { editorSuite } from '../support/editor';
import { kill } from '../support/processes';

const lines = (count) => Array.from({ length: count }, (_, index) => `line ${index + 1}\n`).join('');

editorSuite('a run outlives the editor', { files: { 'notes.txt': 'no jobs here' } }, (editor) => {
  const latest = async () => (await editor.request('runs/list', { limit: 1 }))[0];

  it('starts no runner and writes nothing for a folder without jobs', async () => {
    await editor.showTree();
    // The welcome shows once the folder has been searched.
    await editor.sidebar.getByText('It keeps going when you reload').waitFor();

    expect(fs.readdirSync(editor.workspace)).toEqual(['notes.txt']);
    expect(fs.existsSync(editor.home)).toBe(false);
    expect(await editor.statusItem(/Offstage/).count()).toBe(0);
  });

  it('goes on through a reload, and ends with every line and its exit code', async () => {
    editor.write(
      'count.sh',
      'i=0; until [ -e enough ]; do i=$((i + 1)); echo "line $i"; sleep 0.05; done; echo "$i" > count; exit 3',
    );
    await editor.command('Offstage: Run in Background');
    await editor.answer('Run in Background', 'sh count.sh');
    await editor.row('Running, 1').waitFor();
    const { id, pid } = await editor.outside.running(await latest());

    await editor.reload();
    await editor.row(/^sh count\.sh, \d+[sm]$/).waitFor();
    await editor.statusItem(/1 running/).waitFor();
    expect(await editor.outside.status(id)).toMatchObject({ state: 'running', pid });

    editor.write('enough', '');
    await editor.row('sh count.sh, exit 3').waitFor();
    const count = Number(editor.read('count'));
    expect(count).toBeGreaterThan(1);
    expect(await editor.offstage('logs', id)).toBe(lines(count));

    await editor
      .notification('“sh count.sh” failed with exit code 3')
      .getByRole('button', { name: 'Show Output' })
      .click();
    await editor.webview.getByText(`line ${count}`, { exact: true }).first().waitFor({ state: 'attached' });
    await editor.command('View: Close All Editors');
  });

  it('tells once of a run that ended while the editor was closed', async () => {
    const gate = editor.outside.gate('closed');
    const run = await editor.outside.running(await editor.outside.submit(gate.wait, { name: 'overnight' }));
    await editor.quit();
    gate.open();
    await editor.outside.ended(run);

    await editor.reopen();
    await editor.notification('“overnight” finished').waitFor();
    expect(await editor.request('runs/takeNotices')).toEqual([]);
  });

  it('ends a run that is bound to the window with that window, and no other', async () => {
    const free = await editor.outside.submit('sleep 600', { name: 'free' });
    await editor.command('Offstage: Run in Background');
    await editor.quickInput.getByRole('button', { name: 'End with This Window' }).click();
    await editor.answer('ends with this window', 'sleep 601');
    await expect.poll(latest).toMatchObject({ job: 'sleep 601', state: 'running' });

    await editor.reload();
    expect(await editor.outside.ended('sleep 601')).toMatchObject({ state: 'cancelled', reason: 'while-pid' });
    expect(await editor.outside.status(free)).toMatchObject({ state: 'running' });
    await editor.request('runs/cancel', { runs: [free.id] });
  });

  it('reconnects by itself when the runner is killed', async () => {
    const gate = editor.outside.gate('killed');
    await editor.outside.running(await editor.outside.submit(`${gate.wait}; exit 5`, { name: 'adopted' }));
    await editor.showTree();
    await editor.row('adopted').waitFor();
    const before = await editor.outside.runnerPid();
    await editor.statusItem(`process ${before}`).waitFor();

    kill(before);
    await editor.statusItem(new RegExp(`process (?!${before}\\b)\\d+`)).waitFor();
    gate.open();
    await editor.row('adopted, exit 5').waitFor();
  });

  it("disturbs neither the runner nor its runs when the extension's folder is deleted", async () => {
    const gate = editor.outside.gate('deleted');
    await editor.command('Offstage: Run in Background');
    await editor.answer('Run in Background', `${gate.wait}; echo survived`);
    await editor.row('Running, 1').waitFor();
    const run = await editor.outside.running(await latest());
    const runner = await editor.outside.runnerPid();

    const [installed] = fs.readdirSync(editor.profile.extensions).filter((name) => name.startsWith('offstage.'));
    fs.rmSync(path.join(editor.profile.extensions, installed), { recursive: true });
    await editor.quit();
    gate.open();

    expect(await editor.outside.ended(run)).toMatchObject({ state: 'done' });
    expect(editor.outside.output(run)).toBe('survived\n');
    // A terminal run needs a program and a native module that the runner has not loaded so far.
    const later = await editor.outside.submit('test -t 1', { terminal: true });
    expect(await editor.outside.ended(later)).toMatchObject({ state: 'done' });
    expect(await editor.outside.runnerPid()).toBe(runner);
  });
});
