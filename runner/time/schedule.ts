/** A trigger that has been activated: a pure function from an instant to the next one. */
export interface Schedule {
  /** The first instant later than both `after` and the activation, or null when there is none. */
  next(after: number): number | null;
}
