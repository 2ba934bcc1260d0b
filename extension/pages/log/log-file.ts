import fs from 'node:fs/promises';

/** An open file that may still be growing, as of one moment. */
export interface LogFile {
  size: number;
  /** The bytes between two offsets, as far as they lie within the file. */
  read(start: number, end: number): Promise<Buffer>;
}

const EMPTY: LogFile = { size: 0, read: () => Promise.resolve(Buffer.alloc(0)) };

/** Opens the file anew each time, which is also what makes NFS report its true size. A missing file is empty. */
export async function withLog<T>(file: string, use: (log: LogFile) => T | Promise<T>): Promise<T> {
  // Without O_NONBLOCK, a named pipe in the file's place would hold one of the editor's few I/O threads for ever.
  const handle = await fs.open(file, fs.constants.O_RDONLY | fs.constants.O_NONBLOCK).catch((error: unknown) => {
    if ((error as NodeJS.ErrnoException).code !== 'ENOENT') throw error;
  });
  if (!handle) return use(EMPTY);
  try {
    const stats = await handle.stat();
    if (!stats.isFile()) return await use(EMPTY);
    return await use({
      size: stats.size,
      async read(start, end) {
        const bytes = Buffer.allocUnsafe(Math.max(0, Math.min(end, stats.size) - start));
        const { bytesRead } = await handle.read(bytes, 0, bytes.length, start);
        return bytes.subarray(0, bytesRead);
      },
    });
  } finally {
    await handle.close();
  }
}
