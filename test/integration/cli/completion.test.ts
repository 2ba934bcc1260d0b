import fs from 'node:fs';
import path from 'node:path';
import { expect, it } from 'vitest';
import { findProgram, optionalSuite } from '../../support/optional-suite';
import { CLI, createWorkspace } from '../../support/workspace';
import { inTerminal, text } from './support';

const SHELLS = {
  bash: { args: ['--norc', '--noprofile'], setUp: 'eval "$(offstage completion bash)"' },
  zsh: { args: ['-f'], setUp: 'autoload -U compinit; compinit -u -D; eval "$(offstage completion zsh)"' },
  fish: { args: ['--no-config'], setUp: 'set fish_autosuggestion_enabled 0; offstage completion fish | source' },
};

/** What is typed before Tab, and the arguments that the shell then passes. */
const CASES = [
  ['resch', 'reschedule'],
  ['runner unin', 'runner|uninstall'],
  ['run --retry-d', 'run|--retry-delay'],
  ['run --overlap conc', 'run|--overlap|concurrent'],
  ['list --state=canc', 'list|--state=cancelled'],
  ['logs trai', 'logs|training'],
  ['pause build:p', 'pause|build:prod'],
  ['pause echo', 'pause|echo it works'],
  ['jobs --tag nig', 'jobs|--tag|nightly'],
  ['config max-m', 'config|max-memory'],
  ['next --tz Europe/Amst', 'next|--tz|Europe/Amsterdam'],
  ['check ci.sch', 'check|ci.schedule'],
];

for (const [shell, { args, setUp }] of Object.entries(SHELLS)) {
  const program = findProgram(shell);
  optionalSuite(`completion in ${shell}`, program ? undefined : `Install ${shell}.`, () => {
    it('completes commands, options, values, runs, jobs and files at the Tab key', async () => {
      const workspace = createWorkspace({ files: { 'ci.schedule': '' } });
      // It writes down every other call, so that the test sees the words as the shell has read them.
      workspace.write(
        '../bin/offstage',
        `#!/bin/sh
case $1 in completion | __complete) exec '${process.execPath}' '${CLI}' "$@" ;; esac
IFS='|'; echo "$*" >> calls\n`,
      );
      fs.chmodSync(workspace.path('../bin/offstage'), 0o755);
      await workspace.submit('true', { name: 'training', tags: ['nightly'] });
      await workspace.submit('true', { name: 'build:prod', when: ['every year'] });
      await workspace.submit('echo it works', { when: ['every year'] });

      const env = { PATH: workspace.path('../bin') + path.delimiter + workspace.env.PATH };
      const terminal = inTerminal(workspace, args, { program, env });
      await terminal.shows(/\S/);
      terminal.type(`${setUp}; offstage ready\r`);
      await expect.poll(() => workspace.lines('calls')).toEqual(['ready']);
      for (const [index, [typed, passed]] of CASES.entries()) {
        terminal.type(`offstage ${typed}\t\r`);
        await expect.poll(() => workspace.lines('calls')).toHaveLength(index + 2);
        expect(workspace.lines('calls').at(-1), terminal.screen()).toBe(passed);
      }
    });
  });
}

it('completes jobs and runs without starting a runner', async () => {
  const workspace = createWorkspace({ files: { '.schedule': 'job backup\n  run: ./dump\n' } });
  await workspace.ended(await workspace.submit('true'));
  await text(workspace, 'runner', 'stop');
  const complete = async (COMP_LINE) => (await workspace.spawn(['__complete'], { env: { COMP_LINE } }).ended).stdout;
  expect(await complete('offstage trigger ')).toBe('values\nbackup\t./dump\n');
  expect(await complete('offstage logs ')).toBe('values\n1\t\n');
  expect(await complete('offstage -C ')).toBe('folders\n');
  expect(await workspace.runnerPid()).toBeNull();
});
