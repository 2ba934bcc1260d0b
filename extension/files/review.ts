import { diffArrays } from 'diff';
import * as vscode from 'vscode';
import { commandText, specLines } from '../../runner/language';
import type { JobSpec, PendingApproval } from '../../runner/protocol';
import { count, label, plain, visible } from '../text/plain';

/** A dialog does not scroll, so anything longer opens as a document. */
const MOST_DIALOG_LINES = 20;
const LONGEST_DIALOG_LINE = 160;
const SCHEME = 'offstage-review';
const CAVEAT =
  'They will run with your environment, also while the editor is closed. Approval covers these definitions, not the scripts that they call.';

const linesOf = (spec: JobSpec): string[] => specLines(spec).map(visible);

/** Each definition in full, with `-` and `+` before what has changed since it was approved. */
export function reviewLines(pending: PendingApproval[]): string[] {
  return pending.flatMap(({ job, file, line, spec, previous }) => {
    const parts = diffArrays(linesOf(previous ?? spec), linesOf(spec));
    const kind = !previous ? 'new' : parts.some(({ added, removed }) => added || removed) ? 'changed' : 'unchanged';
    const body = parts.flatMap(({ value, added, removed }) =>
      value.map((text) => `${added ? '+' : removed ? '-' : ' '} ${text}`),
    );
    return [`${visible(job)} (${kind}, ${visible(file)}:${line})`, ...body, ''];
  });
}

/** For the notification: the files, and as much of their commands as fits. */
export function summary(pending: PendingApproval[]): string {
  const files = label([...new Set(pending.map(({ file }) => file))].join(', '), 100);
  const commands = pending.slice(0, 5).map(({ spec }) => `“${label(commandText(spec.action), 100)}”`);
  const more = pending.length > commands.length ? ` and ${pending.length - commands.length} more` : '';
  const kind = pending.every(({ previous }) => previous) ? 'changed job' : 'job';
  return `Approve ${count(pending.length, kind)} in ${files}? ${commands.join(', ')}${more}`;
}

/** Shows the definitions, never cut short, and asks whether they may run. */
export async function confirmApproval(pending: PendingApproval[]): Promise<boolean> {
  const lines = reviewLines(pending);
  const question = `Let ${pending.length === 1 ? 'this job' : `these ${pending.length} jobs`} run?`;
  if (lines.length > MOST_DIALOG_LINES || lines.some(({ length }) => length > LONGEST_DIALOG_LINE))
    return confirmBesideDocument(question, lines);
  const detail = plain([...lines, CAVEAT].join('\n'));
  return (await vscode.window.showWarningMessage(question, { modal: true, detail }, 'Approve')) !== undefined;
}

let reviews = 0;

async function confirmBesideDocument(question: string, lines: string[]): Promise<boolean> {
  const scheme = `${SCHEME}-${++reviews}`;
  const uri = vscode.Uri.from({ scheme, path: '/Jobs to Approve.diff' });
  const provider = vscode.workspace.registerTextDocumentContentProvider(scheme, {
    provideTextDocumentContent: () => [question, CAVEAT, '', ...lines].join('\n'),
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
