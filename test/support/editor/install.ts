import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { packageExtension } from '../../../extension/scripts/vsix';
import { host } from './hosts';

/** Packages dist/ and installs the .vsix into a temporary folder of extensions, which each editor copies. */
export async function installPackagedExtension() {
  const folder = fs.mkdtempSync(path.join(os.tmpdir(), 'offstage-installed-'));
  const vsix = path.join(folder, 'offstage.vsix');
  const extensions = path.join(folder, 'extensions');
  await packageExtension(vsix);
  await host.install({ userData: path.join(folder, 'user-data'), extensions }, vsix);
  return { extensions, remove: () => fs.rmSync(folder, { recursive: true, force: true }) };
}

/** Vitest's global setup for the editor suite. */
export async function setup(project) {
  if (host.missing) return undefined;
  const { extensions, remove } = await installPackagedExtension();
  project.provide('installedExtensions', extensions);
  return remove;
}
