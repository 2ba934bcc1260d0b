import fc from 'fast-check';
import fs from 'node:fs';
import path from 'node:path';
import { expect, it } from 'vitest';
import { readSteps } from '../../../runner/system/steps';
import { argv, GATE, node, setUp, shell, withEachSupervisor } from './harness';

const AWKWARD = ['a b', `'`, '"', '$HOME', '`id`', '\\', 'a\nb', '\nEND\n', 'É日本語🙂', '', '*', '-n', '%s', '\r\n'];
const PRINT_ARGS = 'console.log(JSON.stringify(process.argv.slice(1)))';

withEachSupervisor('a command', (supervisor) => {
  it('keeps its two streams, its result and its exit code', async () => {
    const ran = await setUp().finish(shell('echo out; echo err >&2; echo 42 >"$OFFSTAGE_RESULT"; exit 3'));
    expect(ran).toMatchObject({ exitCode: 3, signal: null, stdout: 'out\n', stderr: 'err\n' });
    expect(ran.reason).toBeUndefined();
    expect(fs.readFileSync(ran.files.result, 'utf8')).toBe('42\n');
  });

  it('is reported with its own pid', async () => {
    const { stdout, seen } = await setUp().finish(shell('echo $$'));
    expect(seen.starts.map(({ pid }) => pid)).toEqual([Number(stdout)]);
  });

  it('gets its arguments unchanged, in a workspace with a long and awkward path', async () => {
    const { finish, workspace } = setUp({ folder: `it's "a" $HOME\n\\ %j é日本 ${'x'.repeat(170)}` });
    expect(JSON.parse((await finish(node(PRINT_ARGS, ...AWKWARD))).stdout)).toEqual(AWKWARD);
    expect((await finish(shell('pwd'))).stdout).toBe(`${workspace}\n`);
  });

  it('gets any text as an argument', async () => {
    const text = fc.oneof(fc.string({ unit: 'binary' }), fc.string({ unit: fc.constantFrom(...AWKWARD) }));
    const args = fc.sample(text, { seed: 1, numRuns: 2000 }).map((arg) => arg.replaceAll('\0', ''));
    expect(JSON.parse((await setUp().finish(node(PRINT_ARGS, ...args))).stdout)).toEqual(args);
  });

  it('is a program, never a builtin of the shell, when given as a list', async () => {
    expect((await setUp().finish(argv('echo', 'a\\tb'))).stdout).toBe('a\\tb\n');
  });

  it.each([
    ['kill -KILL $$', null, 'SIGKILL'],
    ['kill -TERM $$', null, 'SIGTERM'],
    ['ulimit -c 0; kill -SEGV $$', null, 'SIGSEGV'],
    ['exit 137', 137, null],
    ['exit 255', 255, null],
  ])('that does `%s` ends with code %s and signal %s', async (line, exitCode, signal) => {
    expect(await setUp().finish(shell(line))).toMatchObject({ exitCode, signal, stderr: '' });
  });

  it('may signal its whole process group', async () => {
    const ran = await setUp().finish(shell(`trap '' TERM INT USR1; kill 0; kill -INT 0; kill -USR1 0; exit 4`));
    expect(ran).toMatchObject({ exitCode: 4, signal: null });
  });

  it.runIf(process.platform === 'linux')(
    'inherits no ignored signal and none of the files of its supervisor',
    async () => {
      const { stdout } = await setUp().finish(
        shell('grep SigIgn /proc/$$/status; for n in 0 1 2 3 4 5; do [ -e /proc/$$/fd/$n ] && echo $n; done'),
      );
      expect(stdout).toMatch(/^SigIgn:\s0+\n0\n1\n2\n$/);
    },
  );

  it('runs its steps in order up to the first failure, and records where each begins', async () => {
    const ran = await setUp().finish(shell('echo one', 'echo two; echo 2 >&2', 'exit 5', 'echo never'));
    expect(ran).toMatchObject({ exitCode: 5, stdout: 'one\ntwo\n' });
    expect(await readSteps(ran.files.folder)).toEqual([
      { number: 1, stdout: 0, stderr: 0 },
      { number: 2, stdout: 4, stderr: 0 },
      { number: 3, stdout: 8, stderr: 2 },
    ]);
  });

  it('reads the given standard input, or an empty one', async () => {
    const { finish } = setUp();
    expect((await finish({ action: { kind: 'shell', steps: ['cat'], stdin: 'a\nb\n' } })).stdout).toBe('a\nb\n');
    expect(await finish(shell('cat'))).toMatchObject({ exitCode: 0, stdout: '' });
  });

  it('runs in its folder and with its shell, which may have options', async () => {
    const { finish, write, file } = setUp();
    write('sub/x');
    expect((await finish({ ...shell('pwd'), cwd: 'sub' })).stdout).toBe(`${file('sub')}\n`);
    expect(await finish({ ...shell('false | true'), shell: 'bash -o pipefail' })).toMatchObject({ exitCode: 1 });
  });

  it('may be longer than the system allows an argument to be', async () => {
    expect((await setUp().finish(shell(`# ${'x'.repeat(300_000)}\necho long`))).stdout).toBe('long\n');
  });

  it('may be a script, whatever its name', async () => {
    const action = { kind: 'script', interpreter: ['sh', '-e'], fileName: 'stdout', source: 'basename "$0"' };
    expect(await setUp().finish({ action })).toMatchObject({ exitCode: 0, stdout: 'stdout\n' });
  });

  it.each([
    [argv('no-such-program'), 127, 'The program "no-such-program" was not found on the PATH.'],
    [argv('./plain'), 126, 'plain is not executable'],
    [{ ...shell('true'), shell: '/no/shell' }, 127, 'there is no file /no/shell'],
    [{ ...shell('true'), cwd: 'gone' }, null, 'gone, in which it was to run, does not exist.'],
    [{ ...shell('true'), envFiles: ['.env'] }, null, '.env does not exist.'],
    [{ ...shell('true'), envFiles: ['.'] }, null, 'is not a regular file'],
    [argv('echo', 'a\0b'), null, 'NUL character'],
    [{ action: { kind: 'function' } }, null, 'only in the process'],
  ])('that cannot start says why: %j', async (spec, exitCode, cause) => {
    const { finish, write } = setUp();
    write('plain');
    const said = expect.stringContaining(cause);
    expect(await finish(spec)).toMatchObject({ exitCode, reason: 'cannot-start', detail: said, stderr: said });
  });

  it('fails with the cause when the system refuses to run it', async () => {
    const { finish, write } = setUp();
    write('orphan', '#!/no/such/interpreter\n', 0o755);
    const ran = await finish(argv('./orphan'));
    expect(ran.exitCode).not.toBe(0);
    expect(ran.stderr).toContain('orphan');
  });

  it.runIf(supervisor === 'sh' && process.platform === 'linux')('has a supervisor of under 2 MB', async () => {
    const run = setUp().start(shell(`echo up; ${GATE}`));
    await run.printed('up');
    const memory = fs.readFileSync(path.join('/proc', String(run.supervisor().pid), 'smaps_rollup'), 'utf8');
    expect(Number(/^Pss:\s*(\d+)/m.exec(memory)[1])).toBeLessThan(2048);
  });
});

withEachSupervisor('call', () => {
  const call = (module, name, args) => ({ action: { kind: 'call', module, export: name, args } });

  it('passes the arguments and keeps what is returned, even if a timer is left', async () => {
    const { finish, write } = setUp();
    write('a #b.mjs', 'export async function f(x) { setInterval(() => {}, 99); console.log("hi"); return { x }; }');
    const ran = await finish(call('./a #b.mjs', 'f', ['`${x}`', 1]));
    expect(ran).toMatchObject({ exitCode: 0, stdout: 'hi\n' });
    expect(JSON.parse(fs.readFileSync(ran.files.result, 'utf8'))).toEqual({ x: ['`${x}`', 1] });
  });

  it('finds a CommonJS export, and a Node when the PATH has none', async () => {
    const { finish, write } = setUp({ environment: { PATH: '/nowhere' } });
    write('m.cjs', 'Object.assign(module.exports, { f: (...args) => args.length });');
    expect(fs.readFileSync((await finish(call('./m.cjs', 'f'))).files.result, 'utf8')).toBe('0');
  });

  it('fails with the stack of a throw, or with the exports that there are', async () => {
    const { finish, write } = setUp();
    write('m.mjs', 'export function f() { throw new Error("boom"); }');
    const failed = (text) => ({ exitCode: 1, stderr: expect.stringMatching(text) });
    expect(await finish(call('./m.mjs', 'f'))).toMatchObject(failed(/Error: boom\n\s+at .*m\.mjs:1/));
    expect(await finish(call('./m.mjs', 'g'))).toMatchObject(failed(/no function "g"\. It has: f\./));
    expect(await finish(call('./none.mjs', 'f'))).toMatchObject(failed(/Cannot find module .*none\.mjs/));
  });
});
