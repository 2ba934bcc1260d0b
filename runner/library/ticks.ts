/** A tick such as 1000 / 60 does not add up exactly. */
const TOLERANCE = 1e-6;

/** Time that moves in fixed steps from an origin, each rounded up to a whole millisecond. */
export class Ticks {
  /** The last step that has been taken or passed over. */
  now: number;

  constructor(
    private readonly origin: number,
    private readonly length: number,
  ) {
    this.now = origin;
  }

  /** The first step that is still to come and is not before `instant`. */
  stepFor(instant: number): number {
    return this.timeOf(this.indexAt(Math.max(instant - 1, this.now)) + 1);
  }

  /** Passes over the steps up to `instant`. */
  skipTo(instant: number): void {
    this.now = Math.max(this.now, this.timeOf(this.indexAt(instant)));
  }

  private indexAt(instant: number): number {
    return Math.floor((instant - this.origin + TOLERANCE) / this.length);
  }

  private timeOf(index: number): number {
    return this.origin + Math.ceil(index * this.length - TOLERANCE);
  }
}
