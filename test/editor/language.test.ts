import { expect, test } from 'vitest';
import { editorSuite, MODIFIER } from '../support/editor';

const files = {
  '.schedule':
    'CRON_TZ=Asia/Tokyo\n*/15 9-17 * * mon-fri  git fetch --all\n\njob backup\n  run: ./dump.sh\n  retires: 3\n',
  'web/site.schedule':
    'job publish\n  description: <b>bold</b> [link](command:workbench.action.quit)\n  after: backup\n  task: deploy\n',
};

// Restricted Mode keeps approval prompts out of the way, and shows that editing needs no trust.
editorSuite('editing a .schedule file', { files, trusted: false, env: { TZ: 'Europe/Amsterdam' } }, (editor) => {
  const press = (keys) => editor.page.keyboard.press(keys);
  const type = (text) => editor.page.keyboard.type(text);
  const hover = () => editor.page.locator('.monaco-hover:visible');
  const errors = () => editor.textEditor.locator('.squiggly-error');

  async function goTo(line, column) {
    await press('Control+g');
    await editor.quickInput.locator('input[type=text]').fill(`:${line}:${column}`);
    await editor.pick(new RegExp(`line ${line}`));
  }

  /** Repeats keys until the server has something to show for them. */
  const pressFor = (keys, result) =>
    editor.retry(async () => {
      for (const each of keys) await press(each);
      await result.waitFor({ timeout: 3000 });
    });
  const showHover = (text) => pressFor([`${MODIFIER}+k`, `${MODIFIER}+i`], hover().getByText(text));

  async function runAction(title) {
    await pressFor(
      [`${MODIFIER}+.`],
      editor.page.locator('.action-widget .monaco-list-row.focused', { hasText: title }),
    );
    await press('Enter');
    await editor.tab('.schedule').and(editor.page.locator('.dirty')).waitFor();
  }

  async function saved(file = '.schedule') {
    await editor.command('File: Save All Files');
    return editor.read(file);
  }

  test('a cron line has its meaning beside it, and its next times in a hover', async () => {
    await editor.openFile('.schedule');
    await editor.textEditor.getByText(/Every\s15\sminutes/).waitFor();
    await goTo(2, 7);
    await showHover('This field is the hour');
    const text = await hover().innerText();
    expect(text).toMatch(/Every 15 minutes.*Monday through Friday[^]*Asia\/Tokyo[^]*Your time, Europe\/Amsterdam/);
    expect(await hover().locator('tbody tr').count()).toBe(5);
    await press('Escape');
  });

  test('a quick fix corrects a misspelt key', async () => {
    await errors().waitFor();
    await goTo(6, 5);
    await runAction('Change to "retries"');
    await errors().waitFor({ state: 'detached' });
    await expect.poll(saved).toContain('  retries: 3\n');
  });

  test('completion offers a key and then its values', async () => {
    const suggestion = (name) =>
      editor.page.locator('.suggest-widget.visible .monaco-list-row.focused', { hasText: name });
    await goTo(6, 13);
    await type('\noverl');
    await suggestion('overlap').waitFor();
    await press('Tab');
    await suggestion('skip').waitFor();
    await type('q');
    await suggestion('queue').waitFor();
    await press('Tab');
    await expect.poll(saved).toContain('  retries: 3\n  overlap: queue\n');
  });

  test('a line can be commented out', async () => {
    await goTo(7, 3);
    await press(`${MODIFIER}+/`);
    await expect.poll(saved).toContain('  # overlap: queue\n');
  });

  test('a crontab line turns into a job block', async () => {
    await goTo(2, 1);
    await runAction('Turn into a job block');
    await expect.poll(saved).toContain('job git-fetch\n  when: */15 9-17 * * mon-fri\n  run: git fetch --all\n');
  });

  test('a problem goes when another file on disk cures it', async () => {
    await editor.openFile('web/site.schedule');
    await errors().waitFor();
    editor.write('.vscode/tasks.json', '{"tasks": [{"label": "deploy", "type": "shell", "command": "./deploy.sh"}]}');
    await errors().waitFor({ state: 'detached' });
    await goTo(4, 10);
    await showHover('./deploy.sh');
    await press('Escape');
  });

  test('markup in a description stays text', async () => {
    await goTo(1, 6);
    await showHover('<b>bold</b> [link](command:workbench.action.quit)');
    expect(await hover().locator('.rendered-markdown').locator('a, b').count()).toBe(0);
    await press('Escape');
  });

  test('a name leads to its job in another file, and is renamed in both', async () => {
    await goTo(3, 12);
    await editor.command('Go to Definition');
    await editor.statusItem(/Ln 6, Col 5/).waitFor();
    const input = editor.page.getByRole('textbox', { name: /^Rename input/ });
    await pressFor(['F2'], input);
    await input.fill('dump');
    await press('Enter');
    await expect.poll(() => saved('web/site.schedule')).toContain('  after: dump\n');
    await expect.poll(saved).toContain('job dump\n');
  });
});
