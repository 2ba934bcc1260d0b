import * as vscode from 'vscode';
import { readText, Tasks } from '../../runner/language';
import type { Folder } from '../folders/folder';
import type { Work } from './work';

const TASK_TYPE = 'offstage';

/** The tasks of `.vscode/tasks.json` and the scripts of package.json, which need no help from the editor. */
export function declaredTasks(folder: Folder): Tasks {
  return new Tasks(folder.path, (file) => readText(folder.path, file));
}

/** What the editor calls a task. */
export function labelOf({ source, name }: vscode.Task): string {
  return source === 'Workspace' ? name : `${source}: ${name}`;
}

/** Every task that the editor knows for the folder. Asking wakes each extension that provides any. */
export async function editorTasks(folder: Folder): Promise<vscode.Task[]> {
  const inFolder = ({ scope }: vscode.Task): boolean =>
    typeof scope !== 'object' || scope.uri.fsPath === folder.opened.uri.fsPath;
  return (await vscode.tasks.fetchTasks()).filter((task) => inFolder(task) && task.definition.type !== TASK_TYPE);
}

/** Throws the reason if the task needs the editor in order to run. */
export async function taskWork(folder: Folder, label: string): Promise<Work> {
  let resolved = declaredTasks(folder).resolve(label);
  if ('refusal' in resolved) {
    const provided = (await editorTasks(folder)).find(
      (task) => labelOf(task) === label && task.definition.type !== '$composite',
    );
    const written =
      provided && !['shell', 'process'].includes(provided.definition.type) && asWritten(provided.execution);
    const text = JSON.stringify({ tasks: [{ label, ...written }] });
    if (written) resolved = new Tasks(folder.path, () => ({ text })).resolve(label);
  }
  if ('refusal' in resolved)
    throw new Error(resolved.refusal + (resolved.guess ? ` Did you mean "${resolved.guess}"?` : ''));
  const { action, ...options } = resolved;
  return { action, options: { name: label, ...options } };
}

/** An extension's task as it would stand in tasks.json, so that one reader fills in the variables of both. */
function asWritten(execution: vscode.Task['execution']): object | undefined {
  if (execution instanceof vscode.ProcessExecution)
    return { type: 'process', command: execution.process, args: execution.args, options: execution.options };
  if (!(execution instanceof vscode.ShellExecution)) return undefined;
  const word = (each: string | vscode.ShellQuotedString): unknown =>
    typeof each === 'string' ? each : { value: each.value, quoting: vscode.ShellQuoting[each.quoting].toLowerCase() };
  const { cwd, env, executable } = execution.options ?? {};
  const command = execution.commandLine ?? word(execution.command ?? '');
  return { type: 'shell', command, args: execution.args?.map(word), options: { cwd, env, shell: { executable } } };
}
