import { build, transform, type BuildOptions, type Metafile } from 'esbuild';
import fs from 'node:fs';

/**
 * Bundles CommonJS with a file for each `import()`, so that what is loaded later is not even parsed at the start.
 * esbuild splits only ES modules, so each of those is converted afterwards. They stay in one folder, for `__dirname`.
 */
export async function buildInParts(
  name: string,
  entry: string,
  options: BuildOptions,
): Promise<{ metafile: Metafile }> {
  const { outputFiles, metafile } = await build({
    ...options,
    entryPoints: { [name]: entry },
    format: 'esm',
    splitting: true,
    chunkNames: `${name}-[hash]`,
    metafile: true,
    write: false,
  });
  const { platform, target, minifyWhitespace } = options;
  for (const { path, text } of outputFiles) {
    const supported = { 'dynamic-import': false };
    fs.writeFileSync(
      path,
      (await transform(text, { platform, target, minifyWhitespace, format: 'cjs', supported })).code,
    );
  }
  return { metafile };
}
