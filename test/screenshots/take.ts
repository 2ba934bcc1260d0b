// Takes the pictures of docs/images in a real editor, on a copy of the example workspace.
// Those of the other themes and of a narrow window go to .vscode-test/, to be looked at.
import fs from 'node:fs';
import path from 'node:path';
import { it } from 'vitest';
import { root } from '../../extension/scripts/vsix';
import { editorSuite } from '../support/editor';

const example = path.join(root, 'docs/example');
const files = Object.fromEntries(
  fs
    .readdirSync(example, { recursive: true })
    .filter((file) => !/^(\.offstage|out)\b/.test(file) && fs.statSync(path.join(example, file)).isFile())
    .map((file) => [file, fs.readFileSync(path.join(example, file))]),
);

const settings = {
  'breadcrumbs.enabled': false,
  'editor.fontSize': 13,
  'editor.lineNumbers': 'off',
  'offstage.notifications': 'off',
  'workbench.tree.indent': 12,
};

editorSuite('pictures', { name: 'example', files, settings }, (editor) => {
  const take = (name, options) => editor.screenshot(path.join(root, `${name}.png`), options);

  async function takeQuickInput(name) {
    const { x, y, width, height } = await editor.quickInput.boundingBox();
    await take(name, { clip: { x, y, width, height } });
  }

  it('of the whole', async () => {
    await editor.resize(1440, 800);
    await editor.notification('Approve 5 jobs').waitFor();
    await editor.offstage('approve', '--yes');
    await editor.command('Notifications: Clear All Notifications');
    await editor.showTree();
    await editor.openFile('.schedule');
    await editor.command('View: New Editor Group to the Right');

    await editor.offstage('run', '--name', 'migrate', '--', 'exit 1');
    await editor.offstage('wait', (await editor.offstage('trigger', 'lint')).trim());
    await editor.offstage('wait', (await editor.offstage('trigger', 'fetch')).trim());
    await editor.offstage('run', '--name', 'publish', '--after', 'train', '--', 'echo published');
    await editor.row('publish').waitFor();
    await editor.clickRow(/^train, \d/);
    await editor.parkPointer();
    await editor.webview.getByText('epoch 24/40').first().waitFor({ state: 'attached' });
    await take('docs/images/overview');
  });

  it('of the quick picks', async () => {
    await editor.command('Offstage: Run in Background');
    await editor.answer('Run in Background', 'node scripts/train.mjs 600');
    await editor.command('Offstage: Run in Background');
    await editor.option('node scripts/train.mjs 600').waitFor();
    await takeQuickInput('docs/images/run-in-background');

    await editor.command('Offstage: Schedule…');
    await editor.answer('Schedule: Command', 'git fetch --all');
    await editor.fill('Schedule: When', 'every weekday at 9:00, 13:00');
    await editor.option(/^check +every weekday/).waitFor();
    await takeQuickInput('docs/images/schedule');
    await editor.page.keyboard.press('Escape');
  });

  it('in the other themes, and narrow', async () => {
    for (const theme of ['light', 'high-contrast']) {
      await editor.theme(theme);
      await take(`.vscode-test/${theme}`);
    }
    await editor.theme('dark');
    await editor.resize(700, 800);
    await editor.row('Recent').hover();
    await take('.vscode-test/narrow');
  });
});
