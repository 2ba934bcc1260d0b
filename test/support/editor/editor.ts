import { execFile } from 'node:child_process';
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { promisify } from 'node:util';
import { root } from '../../../extension/scripts/vsix';
import { RunnerLink, hasState } from '../../../runner/client';
import { host } from './hosts';
import { Workbench } from './workbench';

/** A quiet editor, whose menus, dialogs and terminal are part of the page. */
const SETTINGS = {
  'workbench.colorTheme': 'Dark Modern',
  'workbench.startupEditor': 'none',
  'workbench.tips.enabled': false,
  'workbench.reduceMotion': 'on',
  'workbench.enableExperiments': false,
  'workbench.secondarySideBar.defaultVisibility': 'hidden',
  'workbench.welcomePage.walkthroughs.openOnInstall': false,
  'chat.disableAIFeatures': true,
  'editor.minimap.enabled': false,
  'extensions.autoCheckUpdates': false,
  'extensions.ignoreRecommendations': true,
  'files.autoSave': 'off',
  'files.simpleDialog.enable': true,
  'git.enabled': false,
  'json.schemaDownload.enable': false,
  'npm.fetchOnlinePackageInfo': false,
  'remote.autoForwardPorts': false,
  'security.workspace.trust.startupPrompt': 'never',
  'telemetry.telemetryLevel': 'off',
  'terminal.integrated.gpuAcceleration': 'off',
  'typescript.disableAutomaticTypeAcquisition': true,
  'update.mode': 'none',
  'window.dialogStyle': 'custom',
  'window.menuStyle': 'custom',
  'window.titleBarStyle': 'custom',
};

/**
 * A real VS Code with the installed extension, on a temporary workspace with its own user folder and user data.
 *
 * Options: `files` (path to text), `settings`, `trusted` (false opens it in Restricted Mode), `folders` (the subfolders
 * that make a multi-root workspace), `name` (of the workspace's folder) and `env` (more variables for the editor).
 */
export class Editor extends Workbench {
  #options;
  #temporary;
  #instance;
  #links = new Map();

  constructor(options = {}) {
    super();
    this.#options = options;
  }

  async start(installedExtensions) {
    const { files = {}, settings, trusted = true, folders, name = 'project', env } = this.#options;
    this.#temporary = fs.realpathSync(fs.mkdtempSync(path.join(os.tmpdir(), 'offstage-editor-')));
    const inside = (folder) => path.join(this.#temporary, folder);
    this.workspace = inside(name);
    this.home = inside('offstage-home');
    this.profile = { userData: inside('user-data'), extensions: inside('extensions') };
    this.target = folders ? path.join(this.workspace, `${name}.code-workspace`) : this.workspace;
    // The desktop editor needs the real home for the system's keychain and display.
    const home = host.needsRealHome
      ? {}
      : { HOME: inside('home'), XDG_DATA_HOME: undefined, XDG_CONFIG_HOME: undefined };
    this.env = { ...process.env, ...home, OFFSTAGE_HOME: this.home, ...env };

    for (const folder of [inside('home'), ...this.#folders]) fs.mkdirSync(folder, { recursive: true });
    for (const [file, text] of Object.entries(files)) this.write(file, text);
    if (folders) fs.writeFileSync(this.target, JSON.stringify({ folders: folders.map((each) => ({ path: each })) }));
    fs.cpSync(installedExtensions, this.profile.extensions, { recursive: true });
    const userSettings = { ...SETTINGS, 'security.workspace.trust.enabled': !trusted, ...settings };
    fs.mkdirSync(path.join(this.profile.userData, 'User'), { recursive: true });
    fs.writeFileSync(path.join(this.profile.userData, 'User/settings.json'), JSON.stringify(userSettings));
    await this.reopen();
  }

  get #folders() {
    return (this.#options.folders ?? ['.']).map((folder) => path.join(this.workspace, folder));
  }

  /** Writes a file of the workspace from outside the editor. */
  write(file, text) {
    fs.mkdirSync(path.dirname(path.join(this.workspace, file)), { recursive: true });
    fs.writeFileSync(path.join(this.workspace, file), text);
  }

  /** Undefined when there is no such file. */
  read(file) {
    const target = path.join(this.workspace, file);
    return fs.existsSync(target) ? fs.readFileSync(target, 'utf8') : undefined;
  }

  /** A request to the runner of the workspace, or of one of its `folders`, from outside the editor. */
  request(method, params = {}, folder = '.') {
    const workspace = path.join(this.workspace, folder);
    if (!this.#links.has(workspace))
      this.#links.set(workspace, new RunnerLink(workspace, { env: this.env, bundle: path.join(root, 'dist/runner') }));
    return this.#links.get(workspace).request(method, params);
  }

  /** Runs the command line in the workspace, from outside the editor, and returns what it printed. */
  async offstage(...args) {
    const options = { cwd: this.workspace, env: this.env };
    return (await promisify(execFile)(process.execPath, [path.join(root, 'dist/cli.js'), ...args], options)).stdout;
  }

  /** A second window on the same workspace. */
  async openWindow() {
    return new Workbench().attach(await this.#instance.openWindow(this.target));
  }

  /** Ends the whole editor with its extension hosts. The workspace and its runner stay. */
  async quit() {
    await this.#instance?.stop();
    this.#instance = undefined;
  }

  async reopen() {
    this.#instance = await host.launch(this.profile, this.env);
    await this.attach(await this.#instance.openWindow(this.target));
  }

  /** Leaves no process and no file behind. */
  async close() {
    await this.quit();
    if (!this.#temporary) return;
    try {
      for (const folder of this.#folders.filter(hasState))
        await this.#stopRunner(path.relative(this.workspace, folder));
    } finally {
      for (const link of this.#links.values()) link.close();
      fs.rmSync(this.#temporary, { recursive: true, force: true, maxRetries: 10 });
    }
  }

  async #stopRunner(folder) {
    await this.request('jobs/pause', { all: true }, folder);
    const live = await this.request('runs/list', { states: ['queued', 'running'] }, folder);
    if (live.length > 0) await this.request('runs/cancel', { runs: live.map(({ id }) => id) }, folder);
    await this.request('runner/stop', {}, folder);
  }
}
