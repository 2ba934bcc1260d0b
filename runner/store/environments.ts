import { createHash } from 'node:crypto';
import type { Database } from './database';

export type Variables = Record<string, string>;

export function environmentKey(variables: Variables): string {
  const sorted = Object.entries(variables).sort(([a], [b]) => (a < b ? -1 : 1));
  return createHash('sha256').update(JSON.stringify(sorted)).digest('hex').slice(0, 24);
}

/** Submitters' environments, each stored once. They hold secrets: nothing here is ever shown or exported. */
export class Environments {
  private readonly byKey = new Map<string, Variables>();

  constructor(private readonly database: Database) {
    for (const row of database.all('SELECT key, variables FROM environments')) {
      this.byKey.set(String(row.key), JSON.parse(String(row.variables)) as Variables);
    }
  }

  /** Stores the environment and returns its key. */
  add(variables: Variables): string {
    const key = environmentKey(variables);
    if (!this.byKey.has(key)) {
      this.database.run('INSERT INTO environments (key, variables) VALUES (?, ?)', [key, JSON.stringify(variables)]);
      this.byKey.set(key, variables);
    }
    return key;
  }

  get(key: string): Variables | undefined {
    return this.byKey.get(key);
  }

  all(): Iterable<Variables> {
    return this.byKey.values();
  }

  /** Forgets all others. Only jobs and live runs need theirs: a repeat gets the environment of whoever asks for it. */
  keepOnly(keys: ReadonlySet<string | null>): void {
    for (const key of this.byKey.keys()) {
      if (keys.has(key)) continue;
      this.database.run('DELETE FROM environments WHERE key = ?', [key]);
      this.byKey.delete(key);
    }
  }
}
