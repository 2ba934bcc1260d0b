import { setTimeout as sleep } from 'node:timers/promises';
import { attachTerminal, type TerminalSession, type TerminalSize } from '../../../runner/client';
import type { RunEvents } from '../../../webview/contract';

type Output = RunEvents['terminal'];

/** With more characters than this waiting to be drawn, the relay skips to the present screen. */
const MOST_BEHIND = 128 * 1024;
/** A run counts as running a moment before its terminal opens. */
const JOIN_TRIES = 50;
const JOIN_PAUSE = 200;

/** Passes a run's terminal to a screen, no faster than it draws: `show` is not called again before `drawn`. */
export class TerminalRelay {
  /** How the session ended. Rejects if there was no terminal to join. */
  readonly closed: TerminalSession['closed'];
  private session?: TerminalSession;
  private waiting: Output | null = null;
  private behind = 0;
  private drawing = false;
  private skipping = false;
  private left = false;
  private typedEarly = '';

  constructor(
    private readonly folder: string,
    private size: TerminalSize | undefined,
    private readonly show: (output: Output) => void,
  ) {
    this.closed = this.run();
  }

  drawn(): void {
    this.drawing = false;
    if (!this.skipping) this.flush();
  }

  type(text: string): void {
    if (this.session) this.session.write(text);
    else this.typedEarly += text;
  }

  resize(size: TerminalSize): void {
    this.size = size;
    this.session?.resize(size);
  }

  leave(): void {
    this.left = true;
    this.session?.detach();
  }

  private async run(): TerminalSession['closed'] {
    for (let tries = 1; !this.session && !this.left; tries++) {
      await this.join().catch((error: unknown) => {
        if (tries === JOIN_TRIES) throw error;
        return sleep(JOIN_PAUSE);
      });
    }
    if (this.typedEarly) this.type(this.typedEarly);
    for (;;) {
      const { session } = this;
      const ending = (await session?.closed) ?? 'detached';
      if (session !== this.session) continue;
      this.flush();
      return ending;
    }
  }

  /** A new session begins with the present screen. It takes the place of any earlier one. */
  private async join(): Promise<void> {
    const { size } = this;
    const onOutput = (text: string, replay: boolean): void => this.receive({ text, replay });
    const session = await attachTerminal(this.folder, { size, onOutput });
    this.session?.detach();
    this.session = session;
    if (this.size && this.size !== size) session.resize(this.size);
    if (this.left) session.detach();
  }

  private receive(output: Output): void {
    const earlier = output.replay ? null : this.waiting;
    this.waiting = earlier ? { ...earlier, text: earlier.text + output.text } : output;
    this.behind = output.replay ? 0 : this.behind + output.text.length;
    if (this.skipping) return;
    if (this.behind > MOST_BEHIND) void this.skipAhead();
    else if (!this.drawing) this.flush();
  }

  /** The old session takes typing meanwhile. If the run has ended, it is also the only way to its last output. */
  private async skipAhead(): Promise<void> {
    this.skipping = true;
    this.session?.pause();
    await sleep(JOIN_PAUSE);
    await this.join().then(
      () => (this.waiting = null),
      () => this.session?.resume(),
    );
    this.skipping = false;
    if (!this.drawing) this.flush();
  }

  private flush(): void {
    const { waiting } = this;
    if (!waiting || this.left) return;
    this.waiting = null;
    this.behind = 0;
    this.drawing = true;
    this.show(waiting);
  }
}
