import type { Environment } from '../protocol';

const EDITOR_VARIABLE = /^(ELECTRON|VSCODE)_/i;
/** The editor's helpers for passwords. They need its variables and its window, and hang or fail without them. */
const EDITOR_ASKPASS = ['GIT_ASKPASS', 'SSH_ASKPASS'];

/** What a command submitted from this process gets: its environment without the editor's own variables. */
export function submitterEnvironment(env: NodeJS.ProcessEnv = process.env): Environment {
  const fromEditor = (name: string, value: string): boolean =>
    EDITOR_VARIABLE.test(name) ||
    (EDITOR_ASKPASS.includes(name) && 'VSCODE_GIT_ASKPASS_MAIN' in env && /askpass(-empty)?\.sh$/.test(value));
  return Object.fromEntries(
    Object.entries(env).flatMap(([name, value]) =>
      value === undefined || fromEditor(name, value) ? [] : [[name, value]],
    ),
  );
}
