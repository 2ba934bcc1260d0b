import { spanAt, type Span } from './report';

/** A line without the white space around it. */
export interface Line extends Span {
  /** From 1. */
  number: number;
  indent: string;
}

/** Reads lines one by one, whichever of LF, CRLF and CR ends each. */
export class Lines {
  /** The line that `take` returns next. */
  next: Line | undefined;
  private offset = 0;
  private readonly lineEnd = /\r\n|[\r\n]|$/g;

  constructor(readonly text: string) {
    this.next = this.read(1);
  }

  take(): Line | undefined {
    const line = this.next;
    if (line) this.next = this.read(line.number + 1);
    return line;
  }

  private read(number: number): Line | undefined {
    this.lineEnd.lastIndex = this.offset;
    const match = this.offset < this.text.length ? this.lineEnd.exec(this.text) : null;
    if (!match) return undefined;
    const whole = this.text.slice(this.offset, match.index);
    const rest = whole.trimStart();
    const { text, start, end } = spanAt(rest.trimEnd(), match.index - rest.length);
    this.offset = match.index + match[0].length;
    // Files that were joined with `cat` have a byte-order mark in the middle.
    return { text, start, end, number, indent: whole.slice(0, whole.length - rest.length).replaceAll('\ufeff', '') };
  }
}

/** The width of an indentation, with tab stops every four columns. */
export function widthOf(indent: string): number {
  let width = 0;
  for (const character of indent) width += character === '\t' ? 4 - (width % 4) : 1;
  return width;
}

/** A function from an offset to its line and column, both from 1. */
export function locator(text: string): (offset: number) => { line: number; column: number } {
  const starts = [0];
  for (const match of text.matchAll(/\r\n|[\r\n]/g)) starts.push(match.index + match[0].length);
  return (offset) => {
    let [low, high] = [0, starts.length - 1];
    while (low < high) {
      const middle = Math.ceil((low + high) / 2);
      if ((starts[middle] ?? 0) <= offset) low = middle;
      else high = middle - 1;
    }
    return { line: low + 1, column: offset - (starts[low] ?? 0) + 1 };
  };
}
