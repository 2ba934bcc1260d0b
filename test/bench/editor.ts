import fs from 'node:fs';
import { packageExtension, vsixFile } from '../../extension/scripts/vsix';
import { Editor } from '../support/editor/editor';
import { installPackagedExtension } from '../support/editor/install';
import { median, mediansOf, megabytes, ms, scheduleText } from './tools';

/** As the editor itself reports it: loading the code and calling `activate`. */
export async function activation() {
  const installed = await installPackagedExtension();
  const editor = new Editor({ files: { '.schedule': scheduleText(10) } });
  try {
    await editor.start(installed.extensions);
    await editor.outside.approve();
    const timeOf = async (filter) => {
      const rows = editor.page.locator('.runtime-extensions-editor .extension').filter(filter);
      const labels = rows.locator('.activation-time', { hasText: /\d ?ms/ });
      await labels.first().waitFor();
      return median((await labels.allInnerTexts()).map((text) => Number(/(\d+) ?ms/.exec(text)[1])));
    };
    const took = await mediansOf(7, {
      offstage: async () => {
        await editor.reload();
        await editor.command('Developer: Show Running Extensions');
        return timeOf({ hasText: 'Offstage' });
      },
      builtIn: () => timeOf({ hasNotText: 'Offstage' }),
    });
    return {
      measure: 'extension activation',
      result: ms(took.offstage),
      beside: `the editor's own extensions, median ${ms(took.builtIn)}`,
      target: 'under 50 ms',
      met: took.offstage < 50,
    };
  } finally {
    await editor.close();
    installed.remove();
  }
}

export async function size() {
  await packageExtension();
  const { size: bytes } = fs.statSync(vsixFile);
  return { measure: '.vsix size', result: megabytes(bytes), target: 'under 5 MB', met: bytes < 5e6 };
}
