export type Deferred = (() => void) & { dispose(): void };

/** Calls `work` once the calls have stopped for `ms`. */
export function debounced(work: () => void, ms: number): Deferred {
  let timer: NodeJS.Timeout | undefined;
  const dispose = (): void => clearTimeout(timer);
  const call = (): void => {
    dispose();
    timer = setTimeout(work, ms);
  };
  return Object.assign(call, { dispose });
}

/** Calls `work` `ms` after a call, once for all the calls until then. A steady stream of calls cannot put it off. */
export function batched(work: () => void, ms: number): Deferred {
  let timer: NodeJS.Timeout | undefined;
  const call = (): void => {
    timer ??= setTimeout(() => {
      timer = undefined;
      work();
    }, ms);
  };
  return Object.assign(call, { dispose: () => clearTimeout(timer) });
}
