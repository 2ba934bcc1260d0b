import { execFile } from 'node:child_process';

/** What a system's service manager is to start at login. */
export interface Service {
  /** Differs for each workspace, and is safe in a file name. */
  name: string;
  /** One line. */
  description: string;
  argv: string[];
  env: Record<string, string>;
  /** The workspace's own folder within the user folder. */
  folder: string;
  log: string;
}

export interface ServiceManager {
  /** What users of that system call it. */
  kind: string;
  fileOf(service: Pick<Service, 'name' | 'folder'>): string;
  /** Replaces an earlier one. Returns what the user should know. */
  install(service: Service): Promise<string[]>;
  /** Leaves runs running. */
  uninstall(service: Pick<Service, 'name' | 'folder'>): Promise<void>;
}

export interface Failure {
  message: string;
  isMissing: boolean;
}

/** Runs one of the system's own programs. Undefined if it succeeded. */
export function failureOf(program: string, ...args: string[]): Promise<Failure | undefined> {
  return new Promise((resolve) =>
    execFile(program, args, { timeout: 30_000, windowsHide: true }, (error, stdout, stderr) =>
      resolve(
        error ? { message: (stderr || stdout || error.message).trim(), isMissing: error.code === 'ENOENT' } : undefined,
      ),
    ),
  );
}

export const xmlText = (text: string): string =>
  text.replace(/[<>&"\r]/g, (character) => `&#${character.charCodeAt(0)};`);
