import type { TerminalSize } from '../../system/terminal-socket';
import { write } from '../streams';

const CSI = '\x1b[';
const ALTERNATE_SCREEN = ['?1049', '?1047', '?47'].map((mode) => CSI + mode);
/** Cursor keys, mouse and focus reports and bracketed paste, which would leave a shell reading nonsense. */
const INPUT_MODES = [1, 1000, 1002, 1003, 1004, 1006, 2004];
/** A scrolling region is reset between saving and restoring the cursor, which it moves. */
const RESET = `${CSI}0m${INPUT_MODES.map((mode) => `${CSI}?${mode}l`).join('')}${CSI}?7;25h\x1b>\x1b7${CSI}r\x1b8`;

/** The user's terminal while a run draws on it. Where `stream` is a pipe or a file, it gets the run's text alone. */
export class Screen {
  private isAlternate = false;
  private isLineOpen = false;
  private hasDrawn = false;

  constructor(private readonly stream: NodeJS.WriteStream) {}

  get size(): TerminalSize | undefined {
    const { columns, rows } = this.stream;
    return columns > 0 && rows > 0 ? { columns, rows } : undefined;
  }

  /** Returns a function that removes the listener. */
  onResize(listener: (size: TerminalSize) => void): () => void {
    const resized = (): void => this.size && listener(this.size);
    this.stream.on('resize', resized);
    return () => this.stream.off('resize', resized);
  }

  /** False if the reader has gone. The first replay follows what the user has on screen, and a later one replaces it. */
  draw(text: string, isReplay: boolean): Promise<boolean> {
    if (!this.stream.isTTY) return write(this.stream, text);
    const clear = isReplay && this.hasDrawn ? `${this.restoration()}${CSI}H${CSI}2J` : '';
    const lastOf = (letter: string): number =>
      Math.max(...ALTERNATE_SCREEN.map((mode) => text.lastIndexOf(mode + letter)));
    if (lastOf('h') !== lastOf('l')) this.isAlternate = lastOf('h') > lastOf('l');
    if (text) this.isLineOpen = !text.endsWith('\n');
    this.hasDrawn = true;
    // Node's raw mode still turns a line feed into a new line. "Index" only goes down, as the program meant.
    return write(this.stream, clear + text.replace(/(?<!\r)\n/g, '\x1bD'));
  }

  /** Undoes what the run has set, so that the shell gets the terminal as it left it. */
  async release(): Promise<void> {
    if (!this.stream.isTTY || !this.hasDrawn) return;
    const newLine = this.isLineOpen && !this.isAlternate ? '\r\n' : '';
    await write(this.stream, this.restoration() + newLine);
  }

  private restoration(): string {
    const text = (this.isAlternate ? `${CSI}?1049l` : '') + RESET;
    this.isAlternate = false;
    return text;
  }
}
