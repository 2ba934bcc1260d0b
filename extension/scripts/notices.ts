import fs from 'node:fs';
import path from 'node:path';

interface Manifest {
  name: string;
  version: string;
  license?: string;
  author?: string | { name: string };
}

const LICENCE_FILE = /^(licen[cs]e|copying|notice|third-?party-?notices)/i;
const RULE = '='.repeat(80);

/** The licences of the packages that these files, given relative to `root` with `/`, belong to. */
export function noticesFor(root: string, files: string[]): string {
  const folders = new Set(files.flatMap((file) => /^.*node_modules\/(?:@[^/]+\/)?[^/]+/.exec(file)?.[0] ?? []));
  const notices = new Set([...folders].map((folder) => noticeOf(path.resolve(root, folder))));
  return ['Offstage includes the following software.\n', ...[...notices].sort()].join(`\n${RULE}\n`);
}

function noticeOf(folder: string): string {
  const read = (file: string): string => fs.readFileSync(path.join(folder, file), 'utf8').replaceAll('\r', '').trim();
  const { name, version, license, author } = JSON.parse(read('package.json')) as Manifest;
  const texts = fs
    .readdirSync(folder, { withFileTypes: true })
    .filter((entry) => entry.isFile() && LICENCE_FILE.test(entry.name))
    .map((entry) => read(entry.name));
  if (!license && texts.length === 0) throw new Error(`${name} names no licence, so it cannot be bundled.`);
  const by = typeof author === 'object' ? author.name : author;
  const body = texts.join('\n\n') || `Published under the ${license} licence${by ? ` by ${by}` : ''}.`;
  return `${name} ${version}${license ? ` (${license})` : ''}\n\n${body}\n`;
}
