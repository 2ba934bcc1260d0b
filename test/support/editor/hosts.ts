// The two editors that the suite can run on. Each gives Playwright pages, so the tests are the same for both.
import { downloadAndUnzipVSCode, resolveCliArgsFromVSCodeExecutablePath } from '@vscode/test-electron';
import { execFile } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { promisify } from 'node:util';
import { _electron, chromium } from 'playwright-core';
import {
  cacheFolder,
  installBrowserEditor,
  installExtension,
  serveBrowserEditor,
} from '../../../extension/scripts/browser-editor';

export const VIEWPORT = { width: 1280, height: 800 };

const BROWSERS = ['chromium', 'chromium-browser', 'google-chrome', 'google-chrome-stable'];
const BROWSER_APPS = [
  '/Applications/Chromium.app/Contents/MacOS/Chromium',
  '/Applications/Google Chrome.app/Contents/MacOS/Google Chrome',
];

const chromiumProgram = [
  process.env.OFFSTAGE_CHROMIUM,
  ...BROWSERS.flatMap((name) => (process.env.PATH ?? '').split(path.delimiter).map((dir) => path.join(dir, name))),
  ...BROWSER_APPS,
].find((file) => file && fs.existsSync(file));

const browserEdition = {
  missing: chromiumProgram
    ? undefined
    : 'It needs Chromium: install it (`apt-get install chromium`), or set OFFSTAGE_CHROMIUM to the program.',

  async install(profile, vsix) {
    await installBrowserEditor();
    await installExtension(profile, vsix);
  },

  async launch(profile, env) {
    const [server, browser] = await Promise.all([
      serveBrowserEditor(profile, { password: null, env }),
      chromium.launch({
        executablePath: chromiumProgram,
        args: ['--no-proxy-server', '--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1'],
      }),
    ]);
    return {
      async openWindow(target) {
        // Windows that share a context share the webviews' service worker, which stalls when one of them closes.
        const context = await browser.newContext({ viewport: VIEWPORT, locale: 'en-US' });
        await context.grantPermissions(['clipboard-read', 'clipboard-write']);
        const page = await context.newPage();
        await page.goto(server.urlOf(target), { waitUntil: 'commit' });
        return page;
      },
      async stop() {
        await browser.close();
        await server.stop();
      },
    };
  },
};

const desktopProgram = () => downloadAndUnzipVSCode({ cachePath: cacheFolder });
const profileArguments = ({ userData, extensions }) => [
  `--user-data-dir=${userData}`,
  `--extensions-dir=${extensions}`,
];

const desktop = {
  needsRealHome: true,
  missing: undefined,

  async install(profile, vsix) {
    const [cli, ...args] = resolveCliArgsFromVSCodeExecutablePath(await desktopProgram(), {
      reuseMachineInstall: true,
    });
    const words = [cli, ...args, ...profileArguments(profile), '--install-extension', vsix];
    // On Windows the command line is a batch file, which only a shell can run.
    const shell = process.platform === 'win32';
    const [program, ...rest] = shell ? words.map((word) => `"${word}"`) : words;
    await promisify(execFile)(program, rest, { shell });
  },

  // The desktop editor refuses to show one folder in two windows, so each window is an instance of its own.
  async launch(profile, env) {
    const executablePath = await desktopProgram();
    const apps = [];
    return {
      async openWindow(target) {
        const userData = apps.length === 0 ? profile.userData : `${profile.userData}-${apps.length}`;
        if (userData !== profile.userData)
          fs.cpSync(path.join(profile.userData, 'User/settings.json'), path.join(userData, 'User/settings.json'));
        const flags = ['--no-sandbox', '--disable-updates', '--skip-welcome', '--skip-release-notes'];
        const app = await _electron.launch({
          executablePath,
          args: [...flags, ...profileArguments({ ...profile, userData }), target],
          env: Object.fromEntries(Object.entries(env).filter(([name]) => !/^(ELECTRON|VSCODE)_/.test(name))),
        });
        apps.push(app);
        const page = await app.firstWindow();
        await page.setViewportSize(VIEWPORT);
        return page;
      },
      stop: () => Promise.all(apps.map((app) => app.close())),
    };
  },
};

const onDesktop = process.env.OFFSTAGE_EDITOR === 'desktop' || process.env.npm_lifecycle_event === 'test:desktop';

export const host = onDesktop ? desktop : browserEdition;
