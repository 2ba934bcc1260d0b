import path from 'node:path';
import { afterAll, afterEach, beforeAll, inject } from 'vitest';
import { root } from '../../../extension/scripts/vsix';
import { optionalSuite } from '../optional-suite';
import { Editor } from './editor';
import { host } from './hosts';

export { MODIFIER } from './workbench';

/**
 * Tests that share one editor, in order. `body` gets the `Editor`, which is open by the time that they run.
 * It has what was last built. A test that fails leaves a screenshot in .vscode-test/.
 */
export function editorSuite(name, options, body) {
  optionalSuite(name, host.missing, () => {
    const editor = new Editor(options);
    beforeAll(() => editor.start(inject('installedExtensions')));
    afterEach(async ({ task }) => {
      if (task.result?.state !== 'fail' || !editor.page || editor.page.isClosed()) return;
      await editor.screenshot(path.join(root, '.vscode-test', `${task.name.replace(/\W+/g, '-').slice(0, 80)}.png`));
      await editor.page.keyboard.press('Escape');
    });
    afterAll(() => editor.close());
    body(editor);
  });
}
