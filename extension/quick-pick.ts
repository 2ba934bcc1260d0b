import * as vscode from 'vscode';

/** Shows a quick pick until `accept` gives an answer, or the user leaves it. */
export function pickOnce<Answer>(
  picker: vscode.QuickPick<vscode.QuickPickItem>,
  accept: () => Answer | undefined,
): Promise<Answer | undefined> {
  return new Promise<Answer | undefined>((resolve) => {
    picker.onDidAccept(() => {
      const answer = accept();
      if (answer !== undefined) resolve(answer);
    });
    picker.onDidHide(() => resolve(undefined));
    picker.show();
  }).finally(() => picker.dispose());
}

export function separator(label: string): vscode.QuickPickItem {
  return { label, kind: vscode.QuickPickItemKind.Separator };
}
