import { once } from 'node:events';
import net from 'node:net';
import path from 'node:path';
import { readEndpoint } from './runner-files';

/** In a terminal attempt's folder while it runs: the address of its holder, and the token that it asks for. */
export const TERMINAL_FILE = 'terminal.json';

const LONGEST_MESSAGE = 16 * 1024 * 1024;

export interface TerminalSize {
  columns: number;
  rows: number;
}

// Holders outlive upgrades, so these messages may gain fields and kinds but never change.
export type ToHolder =
  | { kind: 'join'; token: string; size?: TerminalSize }
  | { kind: 'input'; text: string }
  | { kind: 'resize'; size: TerminalSize };
export type FromHolder = { kind: 'replay' | 'output'; text: string } | { kind: 'ended' };

export interface AttachOptions {
  /** The client's size, which the terminal takes on. */
  size?: TerminalSize;
  /**
   * `replay` is the recent screen, to be drawn on a cleared one. It comes first, and again whenever the client has
   * fallen too far behind: the command never waits for a client.
   */
  onOutput(text: string, replay: boolean): void;
}

export interface TerminalSession {
  write(text: string): void;
  resize(size: TerminalSize): void;
  /** Stops `onOutput` until `resume`, for a client that draws slowly. */
  pause(): void;
  resume(): void;
  /** Leaves the run running. */
  detach(): void;
  /** `ended` when the attempt is over, and `lost` when its holder went away without a word. */
  closed: Promise<'ended' | 'detached' | 'lost'>;
}

/** Joins the terminal of the attempt in `folder`. Rejects if that attempt is not running in one. */
export async function attachTerminal(folder: string, options: AttachOptions): Promise<TerminalSession> {
  const endpoint = readEndpoint(path.join(folder, TERMINAL_FILE));
  if (!endpoint) throw new Error('The run has no open terminal.');
  const socket = net.connect({ path: endpoint.address });
  await once(socket, 'connect').catch((cause: unknown) => {
    throw new Error('The terminal of the run has closed.', { cause });
  });

  let ending: Awaited<TerminalSession['closed']> = 'lost';
  const send = (message: ToHolder): void => sendMessage(socket, message);
  onMessages(socket, (received) => {
    const message = received as FromHolder;
    if (ending !== 'lost') return;
    if (message.kind === 'ended') ending = 'ended';
    else if (message.kind === 'replay' || message.kind === 'output')
      options.onOutput(message.text, message.kind === 'replay');
  });
  send({ kind: 'join', token: endpoint.token, size: options.size });
  return {
    write: (text) => send({ kind: 'input', text }),
    resize: (size) => send({ kind: 'resize', size }),
    pause: () => socket.pause(),
    resume: () => socket.resume(),
    detach: () => {
      if (ending === 'lost') ending = 'detached';
      socket.destroySoon();
    },
    closed: new Promise((resolve) => socket.on('close', () => resolve(ending))),
  };
}

export function sendMessage(socket: net.Socket, message: ToHolder | FromHolder): void {
  if (socket.writable) socket.write(`${JSON.stringify(message)}\n`);
}

/** One JSON object a line. Anything else, like any error of the socket, closes it. */
export function onMessages(socket: net.Socket, receive: (message: object) => void): void {
  let partial = '';
  socket.on('error', () => socket.destroy());
  socket.setEncoding('utf8').on('data', (text: string) => {
    const [first, ...others] = text.split('\n');
    const lines = [partial + first, ...others];
    partial = lines.pop() ?? '';
    if (partial.length > LONGEST_MESSAGE) socket.destroy();
    for (const message of lines.map(parseObject)) {
      if (!message) socket.destroy();
      else if (!socket.destroyed) receive(message);
    }
  });
}

function parseObject(line: string): object | null {
  try {
    const value: unknown = JSON.parse(line);
    return typeof value === 'object' ? value : null;
  } catch {
    return null;
  }
}
