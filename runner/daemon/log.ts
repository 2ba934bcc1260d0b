import fs from 'node:fs';

/** How long a warning goes on being handed to new clients after the first has had it. */
const REPEAT_FOR = 60_000;

/** Standard error is the runner's log file, or its service's journal. */
export function log(message: string): void {
  try {
    fs.writeSync(2, `${new Date().toISOString()} [${process.pid}] ${message}\n`);
  } catch {
    // A full disk must not turn a message into a crash.
  }
}

export function logError(context: string, error: unknown): void {
  log(`${context}: ${error instanceof Error ? (error.stack ?? error.message) : String(error)}`);
}

/** What the user should hear of when they next connect. */
export class Warnings {
  /** Each message, with the time when it was first handed out. */
  private readonly messages = new Map<string, number | null>();

  readonly add = (message: string): void => {
    if (!this.messages.has(message)) log(message);
    this.messages.set(message, null);
  };

  handOut(): string[] {
    const now = performance.now();
    for (const [message, since] of this.messages) {
      if (since === null) this.messages.set(message, now);
      else if (now - since > REPEAT_FOR) this.messages.delete(message);
    }
    return [...this.messages.keys()];
  }
}
