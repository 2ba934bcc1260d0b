import { setTimeout as sleep } from 'node:timers/promises';
import { attachTerminal, type TerminalSession, type TerminalSize } from '../../../runner/client';
import type { RunEvents } from '../../../webview/contract';

type Output = RunEvents['terminal'];

/** With more than this waiting to be drawn, reading stops. The terminal's holder then skips ahead for us. */
const MOST_WAITING = 32 * 1024;
/** A run counts as running a moment before its terminal opens. */
const JOIN_TRIES = 50;
const JOIN_PAUSE = 200;

/** Passes a run's terminal to a screen, no faster than it draws: `show` is not called again before `drawn`. */
export class TerminalRelay {
  /** How the session ended. Rejects if there was no terminal to join. */
  readonly closed: TerminalSession['closed'];
  private session?: TerminalSession;
  private waiting: Output | null = null;
  private drawing = false;
  private left = false;
  private typedEarly = '';

  constructor(
    folder: string,
    private size: TerminalSize | undefined,
    private readonly show: (output: Output) => void,
  ) {
    this.closed = this.join(folder);
  }

  drawn(): void {
    this.drawing = false;
    this.flush();
    this.session?.resume();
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
    this.session?.resume();
  }

  private async join(folder: string): TerminalSession['closed'] {
    const { size } = this;
    const onOutput = (text: string, replay: boolean): void => this.receive({ text, replay });
    for (let tries = 1; !this.session; tries++) {
      if (this.left) return 'detached';
      try {
        this.session = await attachTerminal(folder, { size, onOutput });
      } catch (error) {
        if (tries === JOIN_TRIES) throw error;
        await sleep(JOIN_PAUSE);
      }
    }
    if (this.size && this.size !== size) this.session.resize(this.size);
    if (this.typedEarly) this.session.write(this.typedEarly);
    if (this.left) this.leave();
    const ending = await this.session.closed;
    this.flush();
    return ending;
  }

  private receive(output: Output): void {
    const earlier = output.replay ? null : this.waiting;
    this.waiting = earlier ? { ...earlier, text: earlier.text + output.text } : output;
    if (!this.drawing) this.flush();
    else if (this.waiting.text.length > MOST_WAITING) this.session?.pause();
  }

  private flush(): void {
    const { waiting } = this;
    if (!waiting || this.left) return;
    this.waiting = null;
    this.drawing = true;
    this.show(waiting);
  }
}
