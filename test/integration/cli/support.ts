import { Terminal } from '@xterm/headless';
import { spawn } from 'node-pty';
import { expect, onTestFinished } from 'vitest';
import { CLI } from '../../support/workspace';

/** Runs the command line, expects it to succeed, and gives what it printed. */
export async function text(workspace, ...args) {
  const { code, stdout, stderr } = await workspace.offstage(...args);
  expect(code, stderr).toBe(0);
  return stdout;
}

/** Submits a run through the command line, and gives it as it has ended. */
export async function runToEnd(workspace, ...args) {
  return workspace.ended(await workspace.json('run', ...args));
}

/** Starts a program in a real pty, and reads its screen as a person would. */
export function inTerminal(workspace, args, { program, env, cols = 100, rows = 40 } = {}) {
  const [file, words] = program ? [program, args] : [process.execPath, [CLI, ...args]];
  const { NO_COLOR, ...inherited } = workspace.env;
  const pty = spawn(file, words, { cwd: workspace.dir, env: { ...inherited, TERM: 'xterm', ...env }, cols, rows });
  const display = new Terminal({ cols, rows, allowProposedApi: true });
  let exited = false;
  const session = {
    raw: '',
    display,
    type: (keys) => pty.write(keys),
    resize(width, height) {
      display.resize(width, height);
      pty.resize(width, height);
    },
    screen() {
      const { active } = display.buffer;
      const lines = Array.from({ length: active.length }, (_, row) => active.getLine(row).translateToString(true));
      return lines.join('\n').trimEnd();
    },
    shows: (expected) => expect.poll(session.screen).toMatch(expected),
    exitCode: new Promise((resolve) =>
      pty.onExit(({ exitCode }) => {
        exited = true;
        display.write('', () => resolve(exitCode));
      }),
    ),
  };
  pty.onData((data) => {
    session.raw += data;
    display.write(data);
  });
  // A shell may ask its terminal what it is, and wait for the answer.
  display.onData((answer) => exited || pty.write(answer));
  onTestFinished(() => exited || pty.kill('SIGKILL'));
  return session;
}
