/** The only source of "now". Instants are milliseconds since 1970 in UTC; durations are milliseconds. */
export interface Clock {
  now(): number;
  /** Calls back once, when `delay` has passed on this clock. Returns a function that cancels the call. */
  setTimer(delay: number, callback: () => void): () => void;
}
