import * as vscode from 'vscode';

export function activate(context: vscode.ExtensionContext): void {
  context.subscriptions.push(
    vscode.window.registerTreeDataProvider<vscode.TreeItem>('offstage.jobs', {
      getChildren: () => [],
      getTreeItem: (item) => item,
    }),
  );
}
