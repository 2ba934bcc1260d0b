import { once } from 'node:events';
import { text } from 'node:stream/consumers';
import spawn from 'cross-spawn';
import fs from 'node:fs';
import path from 'node:path';
import { pathToFileURL } from 'node:url';
import { expect, it } from 'vitest';
import { findProgram, optionalSuite } from '../support/optional-suite';
import { createWorkspace, DIST } from '../support/workspace';

const CHECKOUT = path.dirname(DIST);
const COMPILERS = ['cc', 'c++', 'gcc', 'g++', 'clang', 'clang++', 'make'];

/** Gives its standard output, and expects it to succeed. */
async function run(cwd, env, program, ...args) {
  const child = spawn(program, args, { cwd, env, stdio: ['ignore', 'pipe', 'pipe'] });
  const closed = once(child, 'close');
  const [stdout, stderr, [code]] = await Promise.all([text(child.stdout), text(child.stderr), closed]);
  expect(code, stderr).toBe(0);
  return stdout;
}

/** An empty npm project, on a PATH where every compiler fails. */
function createProject() {
  const project = createWorkspace({ files: { 'package.json': '{ "private": true, "type": "module" }' } });
  const bin = path.join(project.root, 'bin');
  for (const name of COMPILERS) {
    project.write(path.join(bin, name), `#!/bin/sh\necho 'There is no ${name} here.' >&2\nexit 1\n`);
    fs.chmodSync(path.join(bin, name), 0o755);
  }
  // npm keeps the user's settings and cache, but not what an `npm test` around us has set.
  const own = Object.entries(process.env).filter(
    ([name]) => !/^(npm_(package|lifecycle|config_(local_)?prefix)|NODE_ENV$|PATH$)/i.test(name),
  );
  const folders = process.env.PATH.split(path.delimiter).filter((folder) => !folder.includes('node_modules'));
  const env = { ...Object.fromEntries(own), PATH: [bin, ...folders].join(path.delimiter) };
  const npm = (cwd, ...args) => run(cwd, env, 'npm', ...args, '--prefer-offline', '--no-audit', '--no-fund');
  return { project, npm };
}

/** What a clone would have if the working tree were committed as it is. */
function copyOfSource(project) {
  const source = path.join(project.root, 'source');
  const skipped = /^(node_modules|dist|\.git|\.offstage|\.vscode-test)$|\.(vsix|tgz)$/;
  fs.cpSync(CHECKOUT, source, {
    recursive: true,
    filter: (file) => file === CHECKOUT || !skipped.test(path.basename(file)),
  });
  return source;
}

async function expectToWork(project) {
  const offstage = (...args) => run(project.dir, project.env, project.path('node_modules/.bin/offstage'), ...args);
  const script = 'require("fs").writeFileSync(process.env.OFFSTAGE_RESULT, String(process.stdout.isTTY ?? false))';
  project.write('job.cjs', script);
  for (const flag of ['--no-terminal', '--terminal']) {
    const id = await offstage('run', flag, '--', process.execPath, 'job.cjs');
    expect(await offstage('result', id.trim())).toBe(`${flag === '--terminal'}\n`);
  }
  expect(fs.readdirSync(project.path('node_modules')).filter((name) => !name.startsWith('.'))).toEqual(['offstage']);
  const notices = project.read('node_modules/offstage/dist/THIRD-PARTY-NOTICES.txt');
  for (const name of ['commander', 'node-pty', 'node-sqlite3-wasm'])
    expect(notices).toMatch(new RegExp(`^${name} \\d.*\\n\\n.*Copyright`, 'ms'));
}

it('the packed tarball installs without a compiler, and runs a background job', { timeout: 600_000 }, async () => {
  const { project, npm } = createProject();
  // Packing builds. In the checkout, that would replace the dist/ that other tests are running from.
  const source = copyOfSource(project);
  fs.symlinkSync(path.join(CHECKOUT, 'node_modules'), path.join(source, 'node_modules'), 'junction');
  await npm(source, 'pack', '--pack-destination', project.root);
  fs.rmSync(source, { recursive: true });
  const tarball = fs.readdirSync(project.root).find((name) => name.endsWith('.tgz'));
  await npm(project.dir, 'install', path.join(project.root, tarball));
  await expectToWork(project);
});

optionalSuite('a git URL', findProgram('git', 'git.exe') ? undefined : 'Install Git.', () => {
  it('installs without a compiler, and runs a background job', { timeout: 900_000 }, async () => {
    const { project, npm } = createProject();
    const source = copyOfSource(project);
    const git = (...args) =>
      run(source, project.env, 'git', '-c', 'user.name=test', '-c', 'user.email=test@example.com', ...args);
    await git('init', '--quiet');
    await git('add', '--all');
    await git('commit', '--quiet', '--message', 'Working tree');
    await npm(project.dir, 'install', `git+${pathToFileURL(source)}`);
    fs.rmSync(source, { recursive: true });
    await expectToWork(project);
  });
});
