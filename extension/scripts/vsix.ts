import { createVSIX } from '@vscode/vsce';
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import manifest from '../../package.json';

export const root = path.resolve(__dirname, '../..');
export const vsixFile = path.join(root, `${manifest.name}-${manifest.version}.vsix`);

const SHIPPED = ['dist', 'syntaxes', 'extension/media', 'README.md', 'LICENSE'];
const LARGEST_VSIX = 5_000_000;

/** Packs what has been built. It goes through a folder of its own, because `files` describes the npm package. */
export async function packageExtension(file = vsixFile): Promise<void> {
  if (!fs.existsSync(path.join(root, manifest.main))) throw new Error('Nothing is built yet. Run `npm run build`.');
  const stage = fs.mkdtempSync(path.join(os.tmpdir(), 'offstage-vsix-'));
  try {
    for (const part of SHIPPED.filter((each) => fs.existsSync(path.join(root, each))))
      fs.cpSync(path.join(root, part), path.join(stage, part), { recursive: true });
    const { files, scripts, devDependencies, prettier, ...shipped } = manifest;
    fs.writeFileSync(path.join(stage, 'package.json'), JSON.stringify(shipped, null, 2));
    fs.writeFileSync(path.join(stage, '.vscodeignore'), '**/*.d.{ts,mts,cts}\n');
    await createVSIX({
      cwd: stage,
      packagePath: file,
      dependencies: false,
      allowMissingRepository: true,
      rewriteRelativeLinks: false,
    });
  } finally {
    fs.rmSync(stage, { recursive: true, force: true });
  }
  const { size } = fs.statSync(file);
  if (size > LARGEST_VSIX) throw new Error(`${file} has ${size} bytes, and may have at most ${LARGEST_VSIX}.`);
}

if (require.main === module) void packageExtension();
