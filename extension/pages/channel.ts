import * as v from 'valibot';
import type { FromPage, ParamsOf, ResultOf, ToPage } from '../../webview/contract';
import { messageOf } from '../text/plain';

export type Schemas<Requests> = { [M in keyof Requests]: v.GenericSchema<unknown, ParamsOf<Requests[M]>> };

/** `signal` aborts when the page cancels the request or closes. A handler whose result is null may return nothing. */
export type Handlers<Requests> = {
  [M in keyof Requests]: (params: ParamsOf<Requests[M]>, signal: AbortSignal) => Answer<ResultOf<Requests[M]>>;
};
type Answer<T> = [T] extends [null] ? void | PromiseLike<unknown> : T | PromiseLike<T>;

export type Emit<Events> = <E extends keyof Events & string>(name: E, payload: Events[E]) => void;

const envelope: v.GenericSchema<unknown, FromPage> = v.variant('kind', [
  v.object({ kind: v.literal('request'), id: v.number(), method: v.string(), params: v.unknown() }),
  v.object({ kind: v.literal('cancel'), id: v.number() }),
]);

/** The extension's end of a page's messages. No handler sees parameters that its schema has not passed. */
export class PageChannel<Requests> {
  private readonly unanswered = new Map<number, AbortController>();

  constructor(
    private readonly schemas: Schemas<Requests>,
    private readonly handlers: Handlers<Requests>,
    private readonly post: (message: ToPage) => void,
  ) {}

  async receive(message: unknown): Promise<void> {
    const parsed = v.safeParse(envelope, message);
    if (!parsed.success) return;
    const { output } = parsed;
    if (output.kind === 'cancel') return this.unanswered.get(output.id)?.abort();

    const { id, method, params } = output;
    const controller = new AbortController();
    this.unanswered.set(id, controller);
    try {
      if (!Object.hasOwn(this.schemas, method)) throw new Error(`A page cannot ask for ${JSON.stringify(method)}.`);
      const result = await this.handle(method as keyof Requests, params, controller.signal);
      this.post({ kind: 'reply', id, result: result ?? null });
    } catch (error) {
      this.post({ kind: 'failure', id, message: messageOf(error) });
    } finally {
      this.unanswered.delete(id);
    }
  }

  dispose(): void {
    for (const controller of this.unanswered.values()) controller.abort();
  }

  private handle<M extends keyof Requests>(method: M, params: unknown, signal: AbortSignal): unknown {
    return this.handlers[method](v.parse(this.schemas[method], params), signal);
  }
}
