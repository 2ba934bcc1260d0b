import * as vscode from 'vscode';

/** As the Explorer would: an image gets its viewer, and a huge file is asked about first. Places count from 1. */
export async function openFile(file: string, place?: { line: number; column: number }): Promise<void> {
  const position = place && new vscode.Position(Math.max(0, place.line - 1), Math.max(0, place.column - 1));
  const options: vscode.TextDocumentShowOptions = { selection: position && new vscode.Range(position, position) };
  await vscode.commands.executeCommand('vscode.open', vscode.Uri.file(file), options);
}

/** The editor also takes the address as text, and only then leaves its escapes alone, as a signed link needs. */
export async function openUrl(url: string): Promise<void> {
  await vscode.env.openExternal(url as unknown as vscode.Uri);
}
