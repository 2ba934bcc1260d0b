import * as lsp from 'vscode-languageserver/node';
import { TextDocument } from 'vscode-languageserver-textdocument';
import type { TextProblem, TextRange } from '../../runner/language';
import type { CodeAction, Completions, FileEdit, FileRange, OutlineItem } from '../../runner/language/editor';
import type { Workspace } from './workspaces';

// A hint would show as three faint dots, and these are worth reading.
const SEVERITIES = {
  error: lsp.DiagnosticSeverity.Error,
  warning: lsp.DiagnosticSeverity.Warning,
  hint: lsp.DiagnosticSeverity.Information,
};

const SYMBOLS = { job: lsp.SymbolKind.Event, defaults: lsp.SymbolKind.Namespace, variable: lsp.SymbolKind.Variable };

const SUGGESTIONS = {
  keyword: lsp.CompletionItemKind.Keyword,
  key: lsp.CompletionItemKind.Property,
  value: lsp.CompletionItemKind.EnumMember,
  zone: lsp.CompletionItemKind.Constant,
  job: lsp.CompletionItemKind.Event,
};

export const markdown = (value: string): lsp.MarkupContent => ({ kind: lsp.MarkupKind.Markdown, value });

/** Turns the offsets and files of one request's results into the protocol's positions and addresses. */
export class Converter {
  private readonly documents = new Map<string, TextDocument>();

  constructor(
    private readonly workspace: Workspace,
    private readonly file: string,
    document: TextDocument,
  ) {
    this.documents.set(file, document);
  }

  offset(position: lsp.Position): number {
    return this.document(this.file).offsetAt(position);
  }

  offsets({ start, end }: lsp.Range): TextRange {
    return { start: this.offset(start), end: this.offset(end) };
  }

  position(offset: number, file = this.file): lsp.Position {
    return this.document(file).positionAt(offset);
  }

  range({ start, end }: TextRange, file = this.file): lsp.Range {
    return { start: this.position(start, file), end: this.position(end, file) };
  }

  location(place: FileRange): lsp.Location {
    return { uri: this.workspace.uriOf(place.file), range: this.range(place, place.file) };
  }

  edit(edits: FileEdit[]): lsp.WorkspaceEdit {
    const changes: Record<string, lsp.TextEdit[]> = {};
    for (const edit of edits) {
      const { uri, range } = this.location(edit);
      (changes[uri] ??= []).push({ range, newText: edit.text });
    }
    return { changes };
  }

  diagnostic(problem: TextProblem): lsp.Diagnostic {
    return {
      range: this.range(problem),
      severity: SEVERITIES[problem.severity],
      message: problem.message,
      source: 'offstage',
    };
  }

  action({ title, edits, problem, preferred }: CodeAction): lsp.CodeAction {
    const edit = this.edit(edits);
    if (!problem) return { title, edit, kind: lsp.CodeActionKind.RefactorRewrite };
    return {
      title,
      edit,
      kind: lsp.CodeActionKind.QuickFix,
      diagnostics: [this.diagnostic(problem)],
      isPreferred: preferred,
    };
  }

  symbol({ kind, name, detail, range, nameRange }: OutlineItem): lsp.DocumentSymbol {
    return { kind: SYMBOLS[kind], name, detail, range: this.range(range), selectionRange: this.range(nameRange) };
  }

  completions({ range, items }: Completions): lsp.CompletionItem[] {
    const replaced = this.range(range);
    return items.map((item, index) => ({
      label: item.label,
      kind: SUGGESTIONS[item.kind],
      labelDetails: { description: item.detail },
      documentation: item.markdown && markdown(item.markdown),
      sortText: String(index).padStart(6, '0'),
      textEdit: { range: replaced, newText: item.text ?? item.label },
      command: item.continues ? { title: 'Suggest', command: 'editor.action.triggerSuggest' } : undefined,
    }));
  }

  private document(file: string): TextDocument {
    const document =
      this.documents.get(file) ?? TextDocument.create(file, 'schedule', 0, this.workspace.project.textOf(file) ?? '');
    this.documents.set(file, document);
    return document;
  }
}
