import * as vscode from 'vscode';
import type { Folder } from '../folders/folder';
import { RESTRICTED, type Folders } from '../folders/folders';

/** The task type `offstage`, which runs a command or another task in the background. */
export function provideTasks(context: vscode.ExtensionContext, folders: Folders): vscode.Disposable {
  function folderOf({ scope }: vscode.Task): Folder {
    const folder = typeof scope === 'object' ? folders.containing(scope.uri) : folders.all[0];
    if (!folder) throw new Error(vscode.workspace.isTrusted ? 'An offstage task needs an open folder.' : RESTRICTED);
    return folder;
  }

  return vscode.tasks.registerTaskProvider('offstage', {
    provideTasks: () => [],
    resolveTask(task) {
      const execution = new vscode.CustomExecution(async (definition) => {
        const { TaskTerminal } = await import('./task-terminal');
        return new TaskTerminal(context, () => folderOf(task), task.name, definition);
      });
      return new vscode.Task(
        task.definition,
        task.scope ?? vscode.TaskScope.Workspace,
        task.name,
        'offstage',
        execution,
      );
    },
  });
}
