import { setImmediate } from 'node:timers/promises';
import type { Variables } from '../launch';
import { slurmCommand, type Reply } from './slurm-command';

const SHORTEST_INTERVAL = 1000;
const LONGEST_INTERVAL = 30_000;

export interface SlurmJob {
  id: string;
  /** As `squeue` writes it, such as `PENDING` or `OUT_OF_MEMORY`. */
  state: string;
  reason: string;
  script: string;
}

/** What one `squeue` call said. `askedAt` is a `performance.now()`. */
export type Report = { askedAt: number } & ({ jobs: SlurmJob[] } | { jobs?: undefined; problem: string });

/** This user's jobs on one cluster. One call serves all runs, and calls grow rare while nothing happens. */
export class Queue {
  private latest?: Report;
  private readonly listeners = new Set<() => void>();
  private interval = SHORTEST_INTERVAL;
  private timer?: NodeJS.Timeout;
  private asking = false;
  private readonly submitters = new Set<() => void>();
  private readonly toCancel: string[] = [];
  private nextCancel?: Promise<Reply>;

  constructor(
    private readonly env: Variables,
    private readonly clusterOptions: string[],
  ) {}

  /** Returns a function that ends the subscription. */
  subscribe(onReport: () => void): () => void {
    this.listeners.add(onReport);
    this.hurry();
    return () => {
      this.listeners.delete(onReport);
      this.schedule();
    };
  }

  /** The latest report, unless it was asked for before `instant` and so may not show what happened then. */
  reportSince(instant: number): Report | undefined {
    return this.latest && this.latest.askedAt >= instant ? this.latest : undefined;
  }

  /** Something is about to change. That is no reason to press a controller that does not answer, though. */
  hurry(): void {
    if (!this.latest || this.latest.jobs) this.interval = SHORTEST_INTERVAL;
    this.schedule();
  }

  /** Jobs that are cancelled at one moment share a call. */
  cancel(ids: string[]): Promise<Reply> {
    this.toCancel.push(...ids);
    return (this.nextCancel ??= setImmediate().then(() => {
      this.nextCancel = undefined;
      return slurmCommand('scancel', [...this.clusterOptions, ...this.toCancel.splice(0)], { env: this.env });
    }));
  }

  /** Jobs are submitted one at a time, in order. Until it is the caller's turn this is false, and `wake` is called then. */
  takeTurn(wake: () => void): boolean {
    const [first] = this.submitters.add(wake);
    return first === wake;
  }

  leaveTurn(wake: () => void): void {
    if (!this.submitters.delete(wake)) return;
    const [next] = this.submitters;
    next?.();
  }

  private schedule(): void {
    clearTimeout(this.timer);
    if (this.asking || this.listeners.size === 0) return;
    const dueAt = this.latest ? this.latest.askedAt + this.interval : 0;
    this.timer = setTimeout(() => void this.ask(), Math.max(0, dueAt - performance.now()));
  }

  private async ask(): Promise<void> {
    this.asking = true;
    this.interval = Math.min(this.interval * 1.5, LONGEST_INTERVAL);
    const askedAt = performance.now();
    // By user, not by job: for a single job that the controller has forgotten, `squeue` fails.
    const args = [`--user=${process.getuid?.()}`, '--all', '--states=all', '--noheader', '--format=%i|%T|%r|%o'];
    const { ok, stdout, message } = await slurmCommand('squeue', [...this.clusterOptions, ...args], { env: this.env });
    this.latest = ok ? { askedAt, jobs: parseJobs(stdout) } : { askedAt, problem: message };
    this.asking = false;
    this.schedule();
    for (const listener of this.listeners) listener();
  }
}

function parseJobs(listing: string): SlurmJob[] {
  return [...listing.matchAll(/^(\d+)\|([A-Z_]+)\|([^|\n]*)\|(.*)$/gm)].map(
    ([, id = '', state = '', reason = '', script = '']) => ({ id, state, reason, script }),
  );
}
