import * as vscode from 'vscode';
import { label, messageOf, plain } from './text/plain';

const BRIEFLY = 5000;

/** Says that something worked, without asking for attention. */
export function acknowledge(text: string): void {
  vscode.window.setStatusBarMessage(`$(check) ${plain(label(text, 120))}`, BRIEFLY);
}

export function inform(text: string): void {
  void vscode.window.showInformationMessage(plain(text));
}

export function showError(error: unknown): void {
  void vscode.window.showErrorMessage(plain(messageOf(error)));
}

/** Asks before something that cannot be undone. */
export async function confirm(question: string, detail: string, action: string): Promise<boolean> {
  const answer = await vscode.window.showWarningMessage(
    plain(question),
    { modal: true, detail: plain(detail) },
    action,
  );
  return answer === action;
}

/** What `attempt` throws, for an input box to show. */
export function problemWith(attempt: () => unknown): string | undefined {
  try {
    return void attempt();
  } catch (error) {
    return plain(messageOf(error));
  }
}
