import * as vscode from 'vscode';
import type { PendingApproval } from '../../runner/protocol';
import { reviewLines } from '../text/definitions';
import { plain } from '../text/plain';

/** A dialog does not scroll, so anything longer opens as a document. */
const MOST_DIALOG_LINES = 16;
const SCHEME = 'offstage-review';
const CAVEAT = [
  'Approved jobs run with your environment, also while the editor is closed.',
  'Approval covers these definitions, not the scripts that they call.',
];

/** Shows the definitions, never cut short, and asks whether they may run. */
export async function confirmApproval(pending: PendingApproval[]): Promise<boolean> {
  const lines = reviewLines(pending);
  const question = `Let ${pending.length === 1 ? 'this job' : `these ${pending.length} jobs`} run?`;
  if (lines.length > MOST_DIALOG_LINES) return confirmBesideDocument(question, lines);
  const detail = plain([...lines, CAVEAT.join(' ')].join('\n'));
  return (await vscode.window.showWarningMessage(question, { modal: true, detail }, 'Approve')) !== undefined;
}

let reviews = 0;

async function confirmBesideDocument(question: string, lines: string[]): Promise<boolean> {
  const scheme = `${SCHEME}-${++reviews}`;
  const uri = vscode.Uri.from({ scheme, path: '/Jobs to Approve.diff' });
  const provider = vscode.workspace.registerTextDocumentContentProvider(scheme, {
    provideTextDocumentContent: () => [question, '', ...CAVEAT, '', ...lines].join('\n'),
  });
  try {
    await vscode.window.showTextDocument(uri, { preview: false });
    // It stays open while the user scrolls the document.
    const items = ['Not Now', 'Approve'];
    return (await vscode.window.showQuickPick(items, { placeHolder: question, ignoreFocusOut: true })) === 'Approve';
  } finally {
    const tabs = vscode.window.tabGroups.all.flatMap((group) => group.tabs);
    await vscode.window.tabGroups.close(
      tabs.filter(({ input }) => input instanceof vscode.TabInputText && input.uri.scheme === scheme),
    );
    provider.dispose();
  }
}
