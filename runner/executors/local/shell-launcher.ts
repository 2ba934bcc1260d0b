import { spawn, type ChildProcessByStdio } from 'node:child_process';
import type { Socket } from 'node:net';
import readline from 'node:readline';
import type { Readable, Writable } from 'node:stream';
import type { Launch } from '../launch';
import { localSupervisor } from '../shell-supervisor';

type Shell = ChildProcessByStdio<Writable, Readable, null>;

/** Hints that it is worth looking at an attempt's files. The files alone say what has happened. */
export interface SupervisorListener {
  changed(): void;
  /** The supervisor has exited, or with `error` could not be started. */
  gone(error?: Error): void;
}

interface Request {
  script: string;
  listener: SupervisorListener;
  /** True until the supervisor has been heard from, or the runner has started it itself. */
  withForker: boolean;
}

/** How a supervisor shows in `ps`. */
const SUPERVISOR_ARGS = ['-s', 'offstage-supervisor'];

/**
 * Starts `sh` supervisors, each in a session of its own. Forking the runner would block it for milliseconds each time,
 * so where `setsid` exists, one small shell does the forking. It ends with the runner, and no run depends on it.
 */
export class ShellLauncher {
  private readonly requests = new Map<number, Request>();
  private nextTag = 1;
  private forker?: Shell;

  /** Without `setsid`, or once it has failed, the runner forks. */
  constructor(private setsid: string | null = process.platform === 'linux' ? 'setsid' : null) {}

  /** Returns a function that ends the listening. */
  start(launch: Launch, listener: SupervisorListener): () => void {
    const tag = this.nextTag++;
    const request = { script: localSupervisor(launch, tag), listener, withForker: true };
    this.requests.set(tag, request);
    if (this.setsid) {
      const command = `command -p ${this.setsid} -f /bin/sh ${SUPERVISOR_ARGS.join(' ')}`;
      (this.forker ??= this.openForker()).stdin.write(
        `${command} <<'END' || echo ${tag} refused\n${request.script}END\n`,
      );
    } else this.startDirectly(request);
    return () => this.requests.delete(tag);
  }

  private openForker(): Shell {
    // A start is safe to repeat, so whatever it may have left undone is simply done again.
    return this.openShell(['-s', 'offstage-launcher'], () => {
      this.forker = undefined;
      for (const request of this.requests.values()) if (request.withForker) this.startDirectly(request);
    });
  }

  private startDirectly(request: Request): void {
    request.withForker = false;
    try {
      this.openShell(SUPERVISOR_ARGS, (error) => request.listener.gone(error)).stdin.end(request.script);
    } catch (error) {
      request.listener.gone(error as Error);
    }
  }

  private openShell(args: string[], onGone: (error?: Error) => void): Shell {
    const shell = spawn('/bin/sh', args, { cwd: '/', env: {}, detached: true, stdio: ['pipe', 'pipe', 'ignore'] });
    shell.on('error', onGone).on('exit', () => onGone());
    shell.unref();
    for (const pipe of [shell.stdin, shell.stdout] as Socket[]) pipe.on('error', () => {}).unref();
    readline
      .createInterface(shell.stdout)
      .on('line', (line) => this.hear(line))
      .on('error', () => {});
    return shell;
  }

  private hear(line: string): void {
    const [tag, word] = line.split(' ');
    const request = this.requests.get(Number(tag));
    if (!request) return;
    request.withForker = false;
    if (word === 'started') request.listener.changed();
    else if (word === 'gone') request.listener.gone();
    else {
      this.setsid = null;
      this.startDirectly(request);
    }
  }
}
