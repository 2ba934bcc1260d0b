import type { Clock } from './clock';

/** `setTimeout` fires at once when given more than this, which is 24.8 days. */
const LONGEST_TIMEOUT = 2 ** 31 - 1;

interface Timer {
  /** On this clock, as of `armedAt`. */
  remaining: number;
  armedAt: number;
  handle?: ReturnType<typeof setTimeout>;
  callback: () => void;
}

/** The real time, until it is paused or given another speed. Timers ignore changes to the machine's date. */
export class SystemClock implements Clock {
  readonly #timers = new Set<Timer>();
  /** When the machine's clock read `real`, this one read `own`. */
  #anchor = { real: 0, own: 0 };
  #speed = 1;
  #paused = false;

  constructor(options: { speed?: number } = {}) {
    if (typeof options !== 'object' || Object.keys(options).some((name) => name !== 'speed'))
      throw new TypeError('The only option of a SystemClock is its speed, as in { speed: 60 }.');
    this.speed = options.speed ?? 1;
  }

  now(): number {
    return Math.floor(this.#readingAt(Date.now()));
  }

  /** How many of this clock's seconds pass in a real one. */
  get speed(): number {
    return this.#speed;
  }

  set speed(speed: number) {
    if (!(speed > 0 && Number.isFinite(speed)))
      throw new RangeError(
        `A clock's speed must be a number above 0, not ${typeof speed === 'number' ? speed : typeof speed}.`,
      );
    this.#changeRate(() => (this.#speed = speed));
  }

  get paused(): boolean {
    return this.#paused;
  }

  pause(): void {
    this.#changeRate(() => (this.#paused = true));
  }

  /** Goes on from the reading at which it was paused. */
  resume(): void {
    this.#changeRate(() => (this.#paused = false));
  }

  setTimer(delay: number, callback: () => void): () => void {
    const timer: Timer = { remaining: delay, armedAt: 0, callback };
    this.#timers.add(timer);
    this.#arm(timer);
    return () => {
      clearTimeout(timer.handle);
      this.#timers.delete(timer);
    };
  }

  get #rate(): number {
    return this.#paused ? 0 : this.#speed;
  }

  #readingAt(real: number): number {
    return this.#anchor.own + (real - this.#anchor.real) * this.#rate;
  }

  #changeRate(change: () => void): void {
    const real = Date.now();
    this.#anchor = { real, own: this.#readingAt(real) };
    for (const timer of this.#timers) {
      clearTimeout(timer.handle);
      timer.remaining -= (performance.now() - timer.armedAt) * this.#rate;
    }
    change();
    for (const timer of this.#timers) this.#arm(timer);
  }

  #arm(timer: Timer): void {
    timer.armedAt = performance.now();
    if (this.#paused) return;
    const wait = Math.max(0, Math.ceil(timer.remaining / this.#speed));
    timer.handle = setTimeout(
      () => {
        if (wait > LONGEST_TIMEOUT) {
          timer.remaining -= LONGEST_TIMEOUT * this.#speed;
          this.#arm(timer);
        } else {
          this.#timers.delete(timer);
          timer.callback();
        }
      },
      Math.min(wait, LONGEST_TIMEOUT),
    );
  }
}
