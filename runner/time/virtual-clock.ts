import type { Clock } from './clock';
import { toInstant, toMilliseconds, type Duration, type Instant } from './duration';

interface Timer {
  due: number;
  callback: () => void;
}

/** A clock that moves only when it is told to. */
export class VirtualClock implements Clock {
  #now: number;
  /** Earliest last. Of those due together, the oldest is last. */
  readonly #timers: Timer[] = [];

  constructor(start: Instant = 0) {
    this.#now = toInstant(start);
  }

  now(): number {
    return this.#now;
  }

  /** When the earliest timer is due, or null when there is none. */
  nextTimerAt(): number | null {
    return this.#timers.at(-1)?.due ?? null;
  }

  setTimer(delay: number, callback: () => void): () => void {
    const timer = { due: this.#now + Math.max(0, delay), callback };
    this.#timers.splice(this.#timers.findLastIndex(({ due }) => due > timer.due) + 1, 0, timer);
    return () => {
      const index = this.#timers.lastIndexOf(timer);
      if (index >= 0) this.#timers.splice(index, 1);
    };
  }

  /**
   * Moves to an instant, calling the timers on the way, each with the clock at its own time. When the clock is set
   * back, timers keep the delay that they have left, as real ones do.
   */
  set(instant: Instant): void {
    const target = toInstant(instant);
    if (target >= this.#now) return this.#runTo(target);
    for (const timer of this.#timers) timer.due -= this.#now - target;
    this.#now = target;
  }

  advance(duration: Duration): void {
    this.#runTo(this.#now + toMilliseconds(duration));
  }

  #runTo(target: number): void {
    for (let timer = this.#timers.at(-1); timer && timer.due <= target; timer = this.#timers.at(-1)) {
      this.#timers.pop();
      this.#now = Math.max(this.#now, timer.due);
      timer.callback();
    }
    this.#now = Math.max(this.#now, target);
  }
}
