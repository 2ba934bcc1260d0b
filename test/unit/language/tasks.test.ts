import { execFileSync } from 'node:child_process';
import path from 'node:path';
import { expect, test } from 'vitest';
import { loadWorkspace, specFromOptions, Tasks } from '../../../runner/language';
import { folderWith } from './support';

const tasksFile = (tasks, rest = {}) => ({
  '.vscode/tasks.json': JSON.stringify({ version: '2.0.0', ...rest, tasks }),
});
const shell = (...steps: string[]) => ({ kind: 'shell', steps });

function resolve(task, { others = [], platform = 'linux', ...rest } = {}) {
  const files = tasksFile([{ label: 't', type: 'shell', ...task }, ...others], rest);
  const read = (file) => (file in files ? { text: files[file] } : { refusal: '', missing: true });
  return new Tasks(path.resolve('/my project'), read, platform).resolve('t');
}

test("a job gets its task's command and options, under its own keys", async () => {
  const workspace = folderWith({
    'ops/.schedule': 'defaults\n  cwd: elsewhere\njob a\n  task: Build all\n  env: B=job',
    '.vscode/tasks.json': `\ufeff{
      // Comments and trailing commas are allowed.
      "options": { "env": { "A": "shared" } },
      "tasks": [{ "label": "Build all", "type": "shell", "command": "make && echo \${workspaceFolderBasename}",
        "options": { "cwd": "\${workspaceFolder}/src", "env": { "B": "task" }, "shell": { "executable": "bash" } }, },],
    }`,
  });
  expect(await loadWorkspace(workspace)).toMatchObject({
    jobs: [
      {
        spec: {
          action: shell(`make && echo ${path.basename(workspace)}`),
          cwd: 'src',
          env: { A: 'shared', B: 'job' },
          shell: 'bash',
        },
      },
    ],
    problems: [],
    alsoRead: ['.vscode/tasks.json'],
  });
});

test('a process task needs no shell, and a shell task quotes only what has to be', () => {
  const args = ['*.ts', 'two words', '"as is"', { value: '$x', quoting: 'strong' }, { value: '$y z', quoting: 'weak' }];
  expect(resolve({ command: 'ls', args }).action).toEqual(shell(`ls *.ts 'two words' "as is" '$x' "$y z"`));
  expect(resolve({ type: 'process', command: 'ls', args: ['*.ts', 'a${/}b'] }).action).toEqual({
    kind: 'argv',
    argv: ['ls', '*.ts', 'a/b'],
  });
});

test.each([
  ['linux', `export P="$PATH":x; make "$HOME"'/a b'`],
  ['darwin', `export P="$PATH":x; gmake "$HOME"'/a b'`],
  ['win32', 'set "P=%PATH%:x" && nmake "%USERPROFILE%/a b"'],
])("on %s a task uses that system's part, and leaves the environment to the shell", (platform, line) => {
  const task = {
    command: 'make',
    args: ['${userHome}/a b'],
    options: { env: { P: '${env:PATH}:x' } },
    osx: { command: 'gmake' },
    windows: { command: 'nmake' },
  };
  expect(resolve(task, { platform }).action).toEqual(shell(line));
});

test.skipIf(process.platform === 'win32')('the tasks that it depends on run first, each in its own folder', () => {
  const say = (label, more) => ({ label, type: 'shell', command: `echo ${label} "\${PWD##*/}" $V`, ...more });
  const workspace = folderWith({
    'sub dir/x': '',
    ...tasksFile([
      { label: 'all', dependsOn: ['b', 'a'] },
      say('a', { options: { cwd: 'sub dir', env: { V: "it's ${env:WHO}" } } }),
      say('b', { dependsOn: 'a' }),
    ]),
  });
  const { action, cwd } = specFromOptions({ task: 'all' }, { workspace, cwd: path.join(workspace, 'sub dir') });
  const output = action.steps.map((step) =>
    String(execFileSync('/bin/sh', ['-c', step], { cwd: workspace, env: { WHO: 'me' } })),
  );
  expect([cwd, ...output]).toEqual([undefined, "a sub dir it's me\n", `b ${path.basename(workspace)}\n`]);
});

test('npm tasks need not be declared', async () => {
  const workspace = folderWith({
    '.schedule': 'job a\n  task: npm: test:unit\njob b\n  task: npm: build - web\njob c\n  task: test:unit',
    'package.json': '{"scripts": {"test:unit": "x"}}',
    'web/package.json': '{"packageManager": "pnpm@9.0.0"}',
    ...tasksFile([{ type: 'npm', script: 'build', path: 'web/' }]),
  });
  const { jobs, problems, alsoRead } = await loadWorkspace(workspace);
  expect(jobs.map(({ spec }) => spec)).toEqual([
    { action: shell('npm run test:unit') },
    { action: shell('pnpm run build'), cwd: 'web' },
  ]);
  expect(problems).toMatchObject([
    { line: 6, column: 9, message: expect.stringContaining('Did you mean "npm: test:unit"?') },
  ]);
  expect(alsoRead).toEqual(['.vscode/tasks.json', 'package.json', 'web/package.json']);
});

test.each([
  [{ command: 'cat ${file}' }, /uses \$\{file\}, which only the editor can fill in/],
  [{ command: 'x', args: ['${input:name}'] }, /\$\{input:name\}/],
  [{ command: 'x', options: { cwd: '${command:pick}' } }, /\$\{command:pick\}/],
  [{ type: 'typescript' }, /its type "typescript" needs the editor/],
  [{}, /it has no command/],
  [{ command: 7 }, /"command" of the wrong kind/],
  [{ command: 'x', dependsOn: 't' }, /depends on itself/],
  [{ command: 'x', dependsOn: 'gone' }, /depends on "gone", which is not in/],
  [{ command: 'x', dependsOn: 'server' }, /"server".*background task/],
])('the task %j is refused with the reason', (task, reason) => {
  expect(resolve(task, { others: [{ label: 'server', command: 'x', isBackground: true }] }).refusal).toMatch(reason);
});

test('a mistake in tasks.json stops only the jobs that have a task', async () => {
  const workspace = folderWith({
    '.schedule': 'job a\n  task: t\n@daily b',
    '.vscode/tasks.json': '{\n"tasks": [] "x": 1}',
  });
  expect(await loadWorkspace(workspace)).toMatchObject({
    jobs: [{ name: 'b' }],
    problems: [{ message: '.vscode/tasks.json has a mistake on line 2: comma expected.' }],
  });
});
