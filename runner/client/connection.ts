import type { Events, Method, Params, Result, RunnerInfo } from '../protocol';

/** One socket to one runner. It does not reconnect. */
export interface Connection {
  readonly runner: RunnerInfo;
  /** Rejects with an `OffstageError`. */
  request<M extends Method>(method: M, params: Params<M>): Promise<Result<M>>;
  /** Events flow after `runner/subscribe`. Returns a function that removes the listener. */
  on<E extends keyof Events>(event: E, listener: (payload: Events[E]) => void): () => void;
  /** Resolves when either end has closed the socket. */
  readonly closed: Promise<void>;
  close(): void;
}
