import { EventEmitter } from 'node:events';
import fs from 'node:fs';
import net from 'node:net';
import path from 'node:path';
import { ResponseError } from 'vscode-jsonrpc/node';
import {
  OffstageError,
  type ErrorCode,
  type Events,
  type Method,
  type Params,
  type Result,
  type RunnerInfo,
} from '../protocol';
import { APPLICATION_ERROR, LARGEST_REQUEST, openChannel } from '../protocol/channel';
import type { Endpoint } from '../system/runner-files';

/** One socket to one runner. It does not reconnect. */
export interface Connection {
  readonly runner: RunnerInfo;
  /** Rejects with an `OffstageError`. */
  request<M extends Method>(method: M, params: Params<M>): Promise<Result<M>>;
  /** Events flow after `runner/subscribe`. Returns a function that removes the listener. */
  on<E extends keyof Events>(event: E, listener: (payload: Events[E]) => void): () => void;
  /** Resolves when either end has closed the socket. */
  readonly closed: Promise<void>;
  /** Whether the connection keeps this process alive while no request is open. It does at first. */
  keepProcessAlive(keep: boolean): void;
  close(): void;
}

const GREETING_PATIENCE = 60_000;

/** Null when nothing answers there. */
export async function openConnection({ address, token }: Endpoint): Promise<Connection | null> {
  if (!isOwnSocket(address)) return null;
  const socket = net.connect(address);
  const channel = openChannel(socket);
  const events = new EventEmitter().setMaxListeners(0);
  const closed = new Promise<void>((resolve) => channel.onDispose(() => resolve()));
  channel.onNotification((event, payload) => void events.emit(event, payload));
  channel.listen();

  // A runner answers all that it has acted on before it says so.
  let stopped = false;
  events.once('stopping', () => (stopped = true));
  let open = 0;
  let keepAlive = true;
  const holdProcess = (): void => void (keepAlive || open > 0 ? socket.ref() : socket.unref());
  async function request<M extends Method>(method: M, params: Params<M>): Promise<Result<M>> {
    if (Buffer.byteLength(JSON.stringify(params)) > LARGEST_REQUEST - 1024) {
      throw new OffstageError(
        'invalid',
        `A request may have at most ${LARGEST_REQUEST / 1024 / 1024} MB. Pass large data in a file.`,
      );
    }
    if (!socket.writable) throw new OffstageError('restarting', 'The runner has gone.');
    open++;
    holdProcess();
    try {
      return await channel.sendRequest<Result<M>>(method, params);
    } catch (cause) {
      if (cause instanceof ResponseError && cause.code === APPLICATION_ERROR)
        throw new OffstageError(cause.data as ErrorCode, cause.message);
      if (stopped) throw new OffstageError('restarting', 'The runner has stopped.');
      throw new OffstageError('disconnected', 'The runner went away before it answered.', { cause });
    } finally {
      open--;
      holdProcess();
    }
  }

  let silent = false;
  const patience = setTimeout(() => {
    silent = true;
    socket.destroy();
  }, GREETING_PATIENCE);
  try {
    return {
      runner: await request('runner/hello', { token }),
      request,
      closed,
      on(event, listener) {
        events.on(event, listener);
        return () => events.off(event, listener);
      },
      keepProcessAlive(keep) {
        keepAlive = keep;
        holdProcess();
      },
      close: () => channel.dispose(),
    };
  } catch {
    socket.destroy();
    if (silent)
      throw new OffstageError('unavailable', 'The runner does not answer. It may be suspended, or its disk may hang.');
    return null;
  } finally {
    clearTimeout(patience);
  }
}

/** After a reboot, another user could have made a folder of the same name in /tmp, to collect what we send. */
function isOwnSocket(address: string): boolean {
  if (!process.getuid) return true;
  const folder = fs.lstatSync(path.dirname(address), { throwIfNoEntry: false });
  return folder?.uid === process.getuid() && fs.existsSync(address);
}
