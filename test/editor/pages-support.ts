import { expect } from 'vitest';

/** Drives the page that is in view. */
export function pagesOf(editor) {
  const pages = {
    get view() {
      return editor.webview;
    },
    role: (role, name) => editor.webview.getByRole(role, { name }),
    press: (keys) => editor.page.keyboard.press(keys),

    /** In place of every other tab. */
    async open({ job, id }) {
      await editor.command('View: Close All Editors');
      // The window may take a moment to notice the first run of a workspace.
      await editor.retry(async () => {
        await editor.command('Offstage: Show Output');
        await editor.option(new RegExp(`#${id}\\b`)).click({ timeout: 5000 });
      });
      await pages.role('heading', job).waitFor();
    },

    /** Submits a shell line, or several as steps, and opens its page. */
    async start(name, steps, keys = {}) {
      const action = { kind: 'shell', steps: [steps].flat() };
      const run = await editor.outside.submit('', { name, action, notify: 'never', ...keys });
      await pages.open(run);
      return run;
    },

    /** The lines of output in view that are not blank. */
    async lines() {
      const rows = await editor.webview.locator('.xterm-rows > div').allTextContents();
      return rows.map((row) => row.replaceAll('\u00a0', ' ').trim()).filter(Boolean);
    },
    shows: (line) => expect.poll(pages.lines).toContain(line),
    says: (text) => editor.webview.locator('header').getByText(text, { exact: true }).waitFor(),
    focusOutput: () => editor.webview.locator('.screen').click({ position: { x: 400, y: 200 } }),

    /** Clicks the start of a line of output, once the pointer has made a link of it. */
    async followLink(line) {
      const row = editor.webview.locator('.xterm-rows > div', { hasText: line });
      await editor.retry(async () => {
        const { x, y } = await row.boundingBox();
        await editor.page.mouse.move(x + 20, y + 60);
        await editor.page.mouse.move(x + 20, y + 8, { steps: 3 });
        await editor.webview.locator('.xterm-cursor-pointer').waitFor({ timeout: 3000 });
      });
      await editor.page.mouse.down();
      await editor.page.mouse.up();
    },
  };
  return pages;
}
