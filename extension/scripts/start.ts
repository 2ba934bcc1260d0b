// Installs the packaged extension and opens the example workspace.
import { spawn, spawnSync } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import fs from 'node:fs';
import path from 'node:path';
import { cacheFolder, installBrowserEditor, installExtension, serveBrowserEditor } from './browser-editor';
import { root, vsixFile } from './vsix';

const example = path.join(root, 'docs/example');

/** The browser edition leaves its chat closed, and asks for the trust without which nothing runs. */
const FIRST_SETTINGS = {
  'workbench.secondarySideBar.defaultVisibility': 'hidden',
  'security.workspace.trust.startupPrompt': 'once',
  'chat.disableAIFeatures': true,
};

/** On Windows `code` is a batch file, which only a shell can run. */
function code(args: string[], stdio: 'ignore' | 'inherit'): boolean {
  const shell = process.platform === 'win32';
  return spawnSync('code', shell ? args.map((arg) => `"${arg}"`) : args, { shell, stdio }).status === 0;
}

function openInDesktopEditor(): void {
  if (!code(['--install-extension', vsixFile, '--force'], 'inherit') || !code([example], 'inherit'))
    process.exitCode = 1;
}

async function openInBrowserEditor(): Promise<void> {
  const profile = { userData: path.join(cacheFolder, 'user-data'), extensions: path.join(cacheFolder, 'extensions') };
  await installBrowserEditor();
  await installExtension(profile, vsixFile);
  const settings = path.join(profile.userData, 'User/settings.json');
  fs.mkdirSync(path.dirname(settings), { recursive: true });
  if (!fs.existsSync(settings)) fs.writeFileSync(settings, JSON.stringify(FIRST_SETTINGS, null, 2));
  const password = randomBytes(12).toString('base64url');
  const editor = await serveBrowserEditor(profile, { password });
  const url = editor.urlOf(example);
  console.log(`\nOpen      ${url}\nPassword  ${password}\n\nCtrl+C stops the editor. Background runs go on.`);
  const opener = { darwin: 'open', linux: 'xdg-open' }[process.platform as string];
  // Without a browser, as over SSH, the printed address is enough.
  if (opener && process.stdout.isTTY)
    spawn(opener, [url], { stdio: 'ignore', detached: true })
      .on('error', () => {})
      .unref();
  for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) process.once(signal, () => void editor.stop());
}

// A workspace is the nearest folder with `.offstage/` or `.git`, which would otherwise be the whole checkout.
fs.mkdirSync(path.join(example, '.offstage'), { recursive: true, mode: 0o700 });
if (code(['--version'], 'ignore')) openInDesktopEditor();
else void openInBrowserEditor();
