import type { FromPage, ParamsOf, ResultOf, ToPage } from '../contract';

declare function acquireVsCodeApi(): {
  postMessage(message: FromPage): void;
  getState(): unknown;
  setState(state: unknown): void;
};

interface Unanswered {
  resolve(result: unknown): void;
  reject(error: Error): void;
}

/** A page's end of its messages, and the state that the editor keeps for it across a reload. */
export class Channel<Requests, Events, State> {
  state: State;
  private readonly editor = acquireVsCodeApi();
  private readonly unanswered = new Map<number, Unanswered>();
  private readonly events = new EventTarget();
  private lastId = 0;

  constructor(readonly root: HTMLElement) {
    this.state = (this.editor.getState() ?? JSON.parse(root.dataset.state ?? '{}')) as State;
    this.editor.setState(this.state);
    window.addEventListener('message', ({ data, origin }: MessageEvent<ToPage>) => {
      if (origin === window.origin) this.receive(data);
    });
  }

  request<M extends keyof Requests & string>(
    method: M,
    params: ParamsOf<Requests[M]>,
    signal?: AbortSignal,
  ): Promise<ResultOf<Requests[M]>> {
    const id = ++this.lastId;
    return new Promise((resolve, reject) => {
      signal?.throwIfAborted();
      signal?.addEventListener('abort', () => {
        if (!this.unanswered.delete(id)) return;
        this.editor.postMessage({ kind: 'cancel', id });
        reject(signal.reason as Error);
      });
      this.unanswered.set(id, { resolve, reject });
      this.editor.postMessage({ kind: 'request', id, method, params });
    });
  }

  /** A request whose answer does not matter, unless it fails. */
  send<M extends keyof Requests & string>(method: M, params: ParamsOf<Requests[M]>): void {
    this.request(method, params).catch(this.report);
  }

  /** Shows a failure to the user. A request that was cancelled has not failed. */
  readonly report = (error: unknown): void => {
    if (error instanceof DOMException && error.name === 'AbortError') return;
    this.events.dispatchEvent(new CustomEvent('failure', { detail: error instanceof Error ? error.message : error }));
  };

  onFailure(listener: (message: string) => void): () => void {
    return this.listen('failure', listener);
  }

  on<E extends keyof Events & string>(name: E, listener: (payload: Events[E]) => void): () => void {
    return this.listen(`event:${name}`, listener);
  }

  remember(changes: Partial<State>): void {
    this.state = { ...this.state, ...changes };
    this.editor.setState(this.state);
  }

  private listen<T>(type: string, listener: (detail: T) => void): () => void {
    const handle = (event: Event): void => listener((event as CustomEvent<T>).detail);
    this.events.addEventListener(type, handle);
    return () => this.events.removeEventListener(type, handle);
  }

  private receive(message: ToPage): void {
    if (message.kind === 'event') {
      this.events.dispatchEvent(new CustomEvent(`event:${message.name}`, { detail: message.payload }));
      return;
    }
    const request = this.unanswered.get(message.id);
    this.unanswered.delete(message.id);
    if (message.kind === 'reply') request?.resolve(message.result);
    else request?.reject(new Error(message.message));
  }
}

export function pageRoot(): HTMLElement {
  const root = document.getElementById('page');
  if (!root) throw new Error('The page has no root element.');
  return root;
}
