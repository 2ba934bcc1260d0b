import fs from 'node:fs';
import { expect, it } from 'vitest';
import { editorSuite, MODIFIER } from '../support/editor';

const schedule = (greeting) => `job tick
  when: every second
  run: echo tick >> ticks

job greet
  run: echo ${greeting}`;

editorSuite('approval', { files: { '.schedule': schedule('hello'), 'notes.txt': '' } }, (editor) => {
  const states = async () =>
    Object.fromEntries((await editor.request('jobs/list')).map(({ name, state }) => [name, state]));
  const greet = async () => (await editor.request('jobs/list')).find(({ name }) => name === 'greet');
  const lens = (name) => editor.textEditor.getByRole('button', { name });
  const ticks = () => editor.outside.lines('ticks').length;

  async function typeAtEnd(text) {
    await editor.openFile('.schedule');
    await editor.page.keyboard.press(`${MODIFIER}+End`);
    await editor.page.keyboard.insertText(text);
  }

  it('raises one prompt that shows the commands, and runs nothing until it is answered', async () => {
    const prompt = editor.notification('Approve 2 jobs in .schedule? “echo tick >> ticks”, “echo hello”');
    await prompt.getByRole('button', { name: 'Review and Approve' }).click();
    await editor.dialog.getByText(/tick \(new, .schedule:1\)\s+run: echo tick >> ticks\s+when: every second/).waitFor();
    expect(fs.readdirSync(editor.workspace).sort()).toEqual(['.schedule', 'notes.txt']);

    await editor.dialog.getByRole('button', { name: 'Approve' }).click();
    await expect.poll(ticks).toBeGreaterThan(0);
    expect(await states()).toEqual({ tick: 'active', greet: 'active' });
  });

  it('has lenses to run, pause and resume, with the last outcome and the next time', async () => {
    await editor.openFile('.schedule');
    await lens(/Next: \d\d:\d\d/).waitFor();
    await editor.retry(async () => {
      await lens('Pause').click({ timeout: 5000 });
      await lens('Resume').waitFor({ timeout: 5000 });
    });
    await lens('Run now').last().click();
    await expect.poll(greet).toMatchObject({ lastOutcome: { state: 'done' } });
    await expect.poll(() => lens('Last: done').count()).toBe(2);
  });

  it('approves your own saved edit, also by way of a mistake', async () => {
    await typeAtEnd(' again');
    await editor.page.keyboard.press(`${MODIFIER}+S`);
    await expect.poll(greet).toMatchObject({ command: 'echo hello again', state: 'active' });

    await typeAtEnd('\n');
    await editor.page.keyboard.insertText('  timeout: 5');
    await editor.page.keyboard.insertText('x');
    await editor.page.keyboard.press(`${MODIFIER}+S`);
    await expect.poll(greet).toBeUndefined();
    await editor.page.keyboard.press('Backspace');
    await editor.page.keyboard.insertText('m');
    await editor.page.keyboard.press(`${MODIFIER}+S`);
    await expect.poll(greet).toMatchObject({ state: 'active' });
  });

  it('holds a job that was changed from outside, also through a save, and shows what changed', async () => {
    editor.write('.schedule', schedule('pulled'));
    await editor.notification('Approve 1 changed job in .schedule? “echo pulled”').waitFor();
    await editor.textEditor.getByText('pulled').waitFor();
    await typeAtEnd(' too');
    await editor.page.keyboard.press(`${MODIFIER}+S`);
    await expect.poll(greet).toMatchObject({ command: 'echo pulled too' });

    await lens('Approve').click();
    await editor.dialog.getByText(/- run: echo hello again[^]*\+ run: echo pulled too/).waitFor();
    expect(await states()).toEqual({ tick: 'paused', greet: 'unapproved' });
    await editor.dialog.getByRole('button', { name: 'Approve' }).click();
    await expect.poll(states).toEqual({ tick: 'paused', greet: 'active' });
  });

  it('holds what Auto Save saved until you leave the file or the window', async () => {
    await editor.command('File: Toggle Auto Save');
    await typeAtEnd(' half');
    await expect.poll(greet).toMatchObject({ command: 'echo pulled too half' });
    await lens('Approve').waitFor();
    expect(await greet()).toMatchObject({ state: 'unapproved' });

    await editor.openFile('notes.txt');
    await expect.poll(greet).toMatchObject({ state: 'active' });

    await typeAtEnd(' done');
    await expect.poll(greet).toMatchObject({ command: 'echo pulled too half done' });
    await lens('Approve').waitFor();
    await editor.reload();
    await expect.poll(greet).toMatchObject({ state: 'active' });
  });

  it('finds a new file, and opens a review that is too long for a dialog', async () => {
    await editor.showTree();
    await editor.row('greet').waitFor();
    editor.write(
      'deep/down/many.schedule',
      Array.from({ length: 9 }, (_, n) => `job j${n}\n  run: echo ${n}\n`).join(''),
    );
    await editor
      .notification('Approve 9 jobs in deep/down/many.schedule?')
      .getByRole('button', { name: 'Review' })
      .click();
    await editor.textEditor.getByText('j0 (new, deep/down/many.schedule:1)').waitFor();
    await editor.pick('Approve');
    await expect.poll(states).toMatchObject({ j0: 'active', j8: 'active' });

    await editor.command('Offstage: Group by File');
    await editor.row('deep/down/many.schedule').waitFor();
    await editor.clickRow('j8');
    await editor.tab('many.schedule').waitFor();
    await editor.statusItem('Ln 17, Col 1').waitFor();
  });

  it('keeps firing after the editor has closed', async () => {
    await editor.command('Offstage: Resume Job');
    await editor.pick('tick');
    await expect.poll(states).toMatchObject({ tick: 'active' });
    editor.outside.link.close();
    await editor.quit();

    const atClose = ticks();
    await expect.poll(ticks).toBeGreaterThan(atClose + 2);
  });
});

const untrusted = {
  trusted: false,
  folders: ['api', 'site'],
  files: { 'api/.schedule': 'job migrate\n  when: every second\n  run: touch ran\n' },
};

editorSuite('Restricted Mode, in a window with two folders', untrusted, (editor) => {
  it('starts nothing, and says why', async () => {
    await editor.showTree();
    await editor.sidebar.getByText('Offstage runs nothing in Restricted Mode.').waitFor();
    await editor.command('Offstage: Run in Background');
    await editor.notification('Offstage runs nothing in Restricted Mode. Trust the workspace first.').waitFor();

    expect(fs.existsSync(editor.home)).toBe(false);
    expect(fs.readdirSync(editor.outside.path('api'))).toEqual(['.schedule']);
  });

  it('works once it is trusted, with a branch and a runner for each folder', async () => {
    await editor.sidebar.getByRole('button', { name: 'Manage Workspace Trust' }).click();
    await editor.page
      .getByRole('button', { name: /^Trust/ })
      .first()
      .click();
    await editor.notification('Approve 1 job in .schedule? “touch ran”').waitFor();
    await editor.page.keyboard.press('Escape');

    await editor.command('Offstage: Run in Background');
    await editor.pick('site');
    await editor.answer('Run in Background', 'touch made');
    await expect
      .poll(() => editor.rows())
      .toEqual([
        'api',
        'Scheduled, 1',
        'migrate, needs approval',
        'site',
        'Recent',
        expect.stringMatching(/^touch made, exit 0/),
      ]);
    expect(fs.readdirSync(editor.outside.path('site')).sort()).toEqual(['.offstage', 'made']);
    expect(fs.readdirSync(editor.outside.path('api'))).toEqual(['.schedule']);
  });
});
