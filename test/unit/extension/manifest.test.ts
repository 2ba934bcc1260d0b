import fs from 'node:fs';
import path from 'node:path';
import { describe, expect, it, vi } from 'vitest';
import { COMMANDS } from '../../../extension/commands';
import manifest from '../../../package.json';

// Loading the table touches the editor's API only to make the icons of buttons.
vi.mock('vscode', () => ({ ThemeIcon: class {} }));

const root = path.resolve(import.meta.dirname, '../../..');
const { commands, menus, viewsWelcome, walkthroughs, configuration } = manifest.contributes;
const declared = commands.map(({ command }) => command);

describe('package.json', () => {
  it('declares exactly the commands of the table', () => {
    expect(declared.toSorted()).toEqual(
      Object.keys(COMMANDS)
        .map((name) => `offstage.${name}`)
        .toSorted(),
    );
  });

  it('names only those in its menus, welcome and walkthrough', () => {
    const inMenus = Object.values(menus).flatMap((items) => items.flatMap(({ command }) => command ?? []));
    const inLinks = JSON.stringify([viewsWelcome, walkthroughs]).match(/(?<=ommand:)offstage\.[\w.]+/g);
    expect([...declared, 'offstage.jobs.focus']).toEqual(expect.arrayContaining([...inMenus, ...inLinks]));
  });

  it('has the files that it points to', () => {
    const files = JSON.stringify(manifest).match(/extension\/media\/[\w./-]+/g);
    expect(files.filter((file) => !fs.existsSync(path.join(root, file)))).toEqual([]);
  });

  it('has no command or setting that the guide leaves out', () => {
    const hidden = menus.commandPalette.filter(({ when }) => when === 'false').map(({ command }) => command);
    const titles = commands
      .filter(({ command }) => !hidden.includes(command))
      .map(({ title }) => title.replace('…', ''));
    const guide = fs.readFileSync(path.join(root, 'docs/guide.md'), 'utf8').replace(/\s+/g, ' ');
    expect([...titles, ...Object.keys(configuration.properties)].filter((each) => !guide.includes(each))).toEqual([]);
  });
});
