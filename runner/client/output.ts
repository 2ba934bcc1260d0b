import fs from 'node:fs';
import type { FileHandle } from 'node:fs/promises';
import path from 'node:path';

const CHUNK_BYTES = 256 * 1024;
const LAST_WORDS_BYTES = 2048;
const NEWLINE = 0x0a;

/** Polling, because a file that another machine writes over NFS raises no events. A quiet file is asked less often. */
const SHORTEST_PAUSE = 5;
const LONGEST_PAUSE = 200;

/** A place in a file that may not exist yet, and may still grow. */
class Cursor {
  #handle: FileHandle | undefined;
  #position = 0;

  constructor(
    private readonly file: string,
    private readonly tail?: number,
  ) {}

  /** What has been added since the last call. A chunk is read only when the one before it has been taken. */
  async *read(): AsyncGenerator<Buffer, void> {
    const handle = (this.#handle ??= await openIfPresent(this.file));
    if (!handle) return;
    const { size } = await handle.stat();
    if (size < this.#position) this.#position = 0;
    while (this.#position < size) {
      const chunk = await readAt(handle, this.#position, Math.min(CHUNK_BYTES, size - this.#position));
      if (chunk.length === 0) return;
      this.#position += chunk.length;
      yield chunk;
    }
  }

  /** Goes to the start of the file's last lines, reading nothing that comes before them. */
  async skipToTail(): Promise<void> {
    if (this.tail === undefined) return;
    this.#handle = await openIfPresent(this.file);
    if (this.#handle) this.#position = await startOfLastLines(this.#handle, this.tail);
  }

  async close(): Promise<void> {
    await this.#handle?.close();
  }
}

/** The file as it is now, or its last `tail` lines. A file that does not exist is empty. */
export async function* readOutput(file: string, tail?: number): AsyncGenerator<Buffer, void> {
  const cursor = new Cursor(file, tail);
  try {
    await cursor.skipToTail();
    yield* cursor.read();
  } finally {
    await cursor.close();
  }
}

/** The end of a file, short enough for a message however long its lines are. */
export async function lastWords(file: string): Promise<string> {
  const handle = await openIfPresent(file);
  if (!handle) return '';
  try {
    const start = Math.max(0, (await handle.stat()).size - LAST_WORDS_BYTES);
    const text = (await readAt(handle, start, LAST_WORDS_BYTES)).toString().trimEnd();
    return start > 0 ? text.slice(text.indexOf('\n') + 1) : text;
  } finally {
    await handle.close();
  }
}

export interface Following {
  fileOf: (attempt: number) => string;
  /** The first attempt to read. `tail` applies to this one alone. */
  attempt: number;
  tail?: number;
  /** Resolves when the run has ended, with the number of its last attempt. */
  lastAttempt: Promise<number>;
}

/** One stream of a run as it is written, from attempt to attempt, until the run has ended. */
export async function* followOutput({ fileOf, attempt, tail, lastAttempt }: Following): AsyncGenerator<Buffer, void> {
  let last: number | undefined;
  let settled = false;
  let wake = (): void => {};
  const settle = (number?: number): void => {
    [last, settled] = [number, true];
    wake();
  };
  lastAttempt.then(settle, () => settle());

  const pause = (ms: number): Promise<void> =>
    new Promise((resolve) => {
      const timer = setTimeout(resolve, settled ? 0 : ms);
      wake = () => {
        clearTimeout(timer);
        resolve();
      };
    });
  const hasBegun = (number: number): boolean => fs.existsSync(path.dirname(fileOf(number)));

  for (let current = attempt; current <= (last ?? Infinity); current++) {
    const cursor = new Cursor(fileOf(current), current === attempt ? tail : undefined);
    try {
      await cursor.skipToTail();
      for (let ms = SHORTEST_PAUSE; ; ms = Math.min(ms * 2, LONGEST_PAUSE)) {
        // Asked before reading, so that what an attempt wrote just before its end is never left out.
        const over = settled || hasBegun(current + 1);
        for await (const chunk of cursor.read()) {
          ms = SHORTEST_PAUSE;
          yield chunk;
        }
        if (over) break;
        await pause(ms);
      }
    } finally {
      await cursor.close();
    }
    // Throws if the end could not be learned.
    if (settled) await lastAttempt;
  }
}

async function openIfPresent(file: string): Promise<FileHandle | undefined> {
  try {
    return await fs.promises.open(file, 'r');
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === 'ENOENT') return undefined;
    throw error;
  }
}

async function readAt(handle: FileHandle, position: number, length: number): Promise<Buffer> {
  const { buffer, bytesRead } = await handle.read(Buffer.allocUnsafe(length), 0, length, position);
  return buffer.subarray(0, bytesRead);
}

async function startOfLastLines(handle: FileHandle, lines: number): Promise<number> {
  const { size } = await handle.stat();
  if (lines === 0) return size;
  let wanted = lines;
  // A line break in the last byte ends the last line; it does not begin another.
  for (let end = size - 1; end > 0; end -= CHUNK_BYTES) {
    const start = Math.max(0, end - CHUNK_BYTES);
    const chunk = await readAt(handle, start, end - start);
    for (let at = chunk.lastIndexOf(NEWLINE); at >= 0; at = chunk.subarray(0, at).lastIndexOf(NEWLINE))
      if (--wanted === 0) return start + at + 1;
  }
  return 0;
}
