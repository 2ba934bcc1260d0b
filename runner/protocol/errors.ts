/**
 * `invalid`: the call itself is wrong. `not-found`: no such run or job. `refused`: not possible in the present state.
 * `unavailable`: the runner or its storage cannot be used. `disconnected`: the runner went away before it answered.
 * `restarting`: the runner is about to exit and has not acted on the request, so it is safe to send to the next one.
 * `timeout`: a wait gave up. `no-result`: the run left no result, or one that is not JSON.
 */
export type ErrorCode =
  'invalid' | 'not-found' | 'refused' | 'unavailable' | 'disconnected' | 'restarting' | 'timeout' | 'no-result';

/** An error whose message is fit to show to the user as it is. */
export class OffstageError extends Error {
  override readonly name = 'OffstageError';

  constructor(
    readonly code: ErrorCode,
    message: string,
    options?: ErrorOptions,
  ) {
    super(message, options);
  }
}
