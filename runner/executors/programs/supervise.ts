/** What the supervisors that are Node programs share. They do what shell-supervisor.ts does, with the same files. */
import fs from 'node:fs';
import { text } from 'node:stream/consumers';
import { errorCode, messageOf } from '../../system/files';
import { identify } from '../../system/process';
import { STEPS_FILE } from '../../system/steps';
import type { Command, Launch } from '../launch';
import { CANNOT_START, CLAIM, commandClaimLine, ENDING, EXIT, processClaimLine } from '../markers';

/** On Windows, the programs of Git Bash cannot write to a handle that may only append. */
const OUTPUT_MODE = process.platform === 'win32' ? fs.constants.O_WRONLY | fs.constants.O_CREAT : 'a';

/** Comes as JSON on the standard input. */
export interface Orders extends Launch {
  home: string;
  boot: string;
}

export interface Output {
  stdout: number;
  stderr: number;
}

/** How commands are run: writing straight to the files, or in a terminal. */
export interface Stage {
  /** Resolves with an exit code or a signal's name. Rejects if the command cannot start. */
  run(command: Command, started: (pid: number) => void): Promise<number | string>;
  close?(): Promise<void>;
}

/** The process starts in the attempt's folder and names its files from there, so that the workspace may be moved. */
export async function supervise(openStage: (orders: Orders, output: Output) => Stage | Promise<Stage>): Promise<void> {
  let stopped = false;
  process.on('SIGTERM', () => (stopped = true));
  // What a command sends to its whole process group is not meant for its supervisor.
  for (const signal of ['SIGHUP', 'SIGINT', 'SIGQUIT', 'SIGALRM', 'SIGUSR1', 'SIGUSR2']) process.on(signal, () => {});
  // The runner may be gone at any time.
  process.stdout.on('error', () => {});

  const orders = JSON.parse(await text(process.stdin)) as Orders;
  const output = { stdout: fs.openSync('stdout', OUTPUT_MODE), stderr: fs.openSync('stderr', OUTPUT_MODE) };
  fs.appendFileSync(ENDING, '');
  if (!claim(orders)) return;

  let stage: Stage | undefined;
  let how: number | string = 0;
  try {
    stage = await openStage(orders, output);
    for (const command of orders.commands) {
      if (stopped) how = 'SIGTERM';
      if (how !== 0) break;
      if (orders.commands.length > 1)
        note(STEPS_FILE, `${fs.fstatSync(output.stdout).size} ${fs.fstatSync(output.stderr).size}\n`);
      how = await stage.run(command, (pid) => {
        note(CLAIM, `${commandClaimLine(pid)}\n`);
        process.stdout.write('started\n');
      });
    }
  } catch (error) {
    how = CANNOT_START;
    note(ENDING, messageOf(error));
  }
  try {
    fs.utimesSync(ENDING, new Date(), new Date());
    fs.renameSync(ENDING, EXIT + how);
  } finally {
    process.stdout.write('ended\n');
    await stage?.close?.();
  }
  process.exit();
}

function claim({ boot }: Orders): boolean {
  const start = identify(process.pid)?.start;
  if (!start) throw new Error('The system does not tell when a process started.');
  try {
    fs.writeFileSync(CLAIM, `${processClaimLine({ pid: process.pid, boot, start })}\n`, { flag: 'wx' });
    return true;
  } catch (error) {
    if (errorCode(error) === 'EEXIST') return false;
    throw error;
  }
}

function note(file: string, line: string): void {
  try {
    fs.appendFileSync(file, line);
  } catch {
    // A full disk must not cost the command its supervisor.
  }
}
