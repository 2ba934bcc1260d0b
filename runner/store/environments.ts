import { createHash } from 'node:crypto';
import type { Database } from './database';

export type Variables = Record<string, string>;

export function environmentKey(variables: Variables): string {
  const sorted = Object.entries(variables).sort(([a], [b]) => (a < b ? -1 : 1));
  return createHash('sha256').update(JSON.stringify(sorted)).digest('hex').slice(0, 24);
}

/** Submitters' environments, each stored once. They hold secrets: nothing here is ever shown or exported. */
export class Environments {
  /** Runs come in series from one submitter. */
  private recent?: { key: string; variables: Variables };

  constructor(private readonly database: Database) {}

  /** Stores the environment and returns its key. */
  add(variables: Variables): string {
    const key = environmentKey(variables);
    if (key !== this.recent?.key) {
      this.database.run('INSERT OR IGNORE INTO environments (key, variables) VALUES (?, ?)', [key, JSON.stringify(variables)]);
      this.recent = { key, variables };
    }
    return key;
  }

  get(key: string): Variables | undefined {
    if (key === this.recent?.key) return this.recent.variables;
    const text = this.database.value('SELECT variables FROM environments WHERE key = ?', [key]);
    return text === undefined ? undefined : (JSON.parse(String(text)) as Variables);
  }

  /** Forgets all others. Only jobs and live runs need theirs: a repeat gets the environment of whoever asks for it. */
  keepOnly(keys: Iterable<string | null>): void {
    const kept = [...new Set(keys)].filter((key) => key !== null);
    const removed = this.database.run('DELETE FROM environments WHERE key NOT IN (SELECT value FROM json_each(?))', [JSON.stringify(kept)]);
    if (removed > 0) this.recent = undefined;
  }
}
