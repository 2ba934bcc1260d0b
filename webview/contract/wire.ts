/** A page's requests are an interface of functions from parameters to result, as the runner's are. */
export type ParamsOf<F> = F extends (params: infer P) => unknown ? P : never;
export type ResultOf<F> = F extends (params: never) => infer R ? R : never;

export type Nothing = Record<string, never>;

export type FromPage =
  { kind: 'request'; id: number; method: string; params: unknown } | { kind: 'cancel'; id: number };

export type ToPage =
  | { kind: 'reply'; id: number; result: unknown }
  | { kind: 'failure'; id: number; message: string }
  | { kind: 'event'; name: string; payload: unknown };
