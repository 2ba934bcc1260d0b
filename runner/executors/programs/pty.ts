import fs from 'node:fs';
import { createRequire } from 'node:module';
import type { Socket } from 'node:net';
import path from 'node:path';
import type * as NodePty from 'node-pty';
import { messageOf } from '../../system/files';

/** More than a pty can hold, and an end to the reading if something that the command left behind goes on writing. */
const LARGEST_REMAINDER = 1024 * 1024;

export function loadPty(): typeof NodePty {
  const platform = `${process.platform}-${process.arch}`;
  try {
    const load = createRequire(__filename);
    // Packing into a .vsix or a tarball loses the execute bit.
    const helper = path.join(load.resolve('node-pty/package.json'), '..', 'prebuilds', platform, 'spawn-helper');
    const mode = fs.statSync(helper, { throwIfNoEntry: false })?.mode;
    if (mode !== undefined && !(mode & 0o100)) fs.chmodSync(helper, 0o755);
    return load('node-pty') as typeof NodePty;
  } catch (cause) {
    const why = messageOf(cause).split('\n', 1).join();
    throw new Error(`It needs a terminal, but node-pty cannot be loaded on this ${platform} system: ${why}`, { cause });
  }
}

/** Like `onData`, but exact to the last byte. */
export function onAllOutput(pty: NodePty.IPty, receive: (bytes: Buffer) => void): void {
  if (process.platform === 'win32') return void pty.onData((text) => receive(Buffer.from(text)));
  const { fd, _socket: socket } = pty as unknown as { fd: number; _socket: Socket };
  // Not by node-pty's own option, with which the pty would also stop treating typed text as UTF-8.
  socket.setEncoding('latin1');
  pty.onData((text) => receive(Buffer.from(text, 'latin1')));
  // node-pty closes a pty as its command exits, even with output still unread.
  const destroy = socket.destroy.bind(socket);
  socket.destroy = (error) => {
    if (!socket.destroyed) readRemainder(fd, receive);
    return destroy(error);
  };
}

function readRemainder(fd: number, receive: (bytes: Buffer) => void): void {
  const buffer = Buffer.allocUnsafe(65_536);
  try {
    for (let total = 0, count = 1; count > 0 && total < LARGEST_REMAINDER; total += count) {
      count = fs.readSync(fd, buffer);
      receive(buffer.subarray(0, count));
    }
  } catch {
    // A pty that has nothing more says so by an error.
  }
}
