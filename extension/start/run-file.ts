import path from 'node:path';
import * as vscode from 'vscode';
import type { Folder } from '../folders/folder';
import type { Invocation } from '../invocation';
import { chooseFolder } from '../manage/choose';
import { label } from '../text/plain';
import { dedent, interpreterFor, type Interpreter, type InterpreterSetting } from './interpreters';
import { start, type Work } from './work';

/** The part of the Python extension's API that tells which environment the user has selected. */
interface PythonApi {
  environments?: { getActiveEnvironmentPath(resource: vscode.Uri): { path: string } };
}

export async function runFile(call: Invocation): Promise<void> {
  const uris = call.uris.length > 0 ? call.uris : [activeEditor().document.uri];
  for (const uri of uris) {
    const document = await vscode.workspace.openTextDocument(uri);
    const interpreter = interpreterOf(document);
    const folder = await chooseFolder({ ...call, uris: [uri] });
    if (!folder) return;
    if (uri.scheme !== 'file') {
      await start(call, folder, script(document, interpreter, document.getText(), nameOf(folder, document)));
      continue;
    }
    if (document.isDirty && !(await document.save()))
      throw new Error(`${nameOf(folder, document)} could not be saved.`);
    const inside = path.relative(folder.opened.uri.fsPath, uri.fsPath);
    // With `./`, a name such as `-x.py` is not taken for an option.
    const file = isOutside(inside) ? uri.fsPath : `.${path.sep}${inside}`;
    await start(call, folder, { options: { name: nameOf(folder, document), command: [...interpreter.argv, file] } });
  }
}

/** Without a selection, it runs the line of the cursor. */
export async function runSelection(call: Invocation): Promise<void> {
  const { document, selections } = activeEditor();
  const interpreter = interpreterOf(document);
  const ranges = selections
    .toSorted((a, b) => a.start.compareTo(b.start))
    .map((selection) => {
      const line = document.lineAt(selection.start);
      if (selection.isEmpty) return line.range;
      // The first line keeps its indentation, so that it stays in step with the others.
      return selection.start.character <= line.firstNonWhitespaceCharacterIndex
        ? selection.with(line.range.start)
        : selection;
    });
  const text = ranges.map((range) => document.getText(range)).join('\n');
  if (text.trim() === '') throw new Error('Select the lines to run first.');
  const folder = await chooseFolder({ ...call, uris: [document.uri] });
  if (!folder) return;

  const first = (ranges[0]?.start.line ?? 0) + 1;
  const end = ranges.at(-1)?.end;
  const last = Math.max(first, (end?.line ?? 0) + (end?.character ? 1 : 0));
  const name = `${nameOf(folder, document)}:${first}${last > first ? `-${last}` : ''}`;
  await start(call, folder, script(document, interpreter, text, name));
}

function activeEditor(): vscode.TextEditor {
  const editor = vscode.window.activeTextEditor;
  if (!editor) throw new Error('Open the file to run first.');
  return editor;
}

const isOutside = (relative: string): boolean => relative.split(path.sep)[0] === '..' || path.isAbsolute(relative);

function nameOf(folder: Folder, { uri }: vscode.TextDocument): string {
  const inside = path.relative(folder.opened.uri.fsPath, uri.fsPath);
  const name =
    uri.scheme !== 'file' || isOutside(inside) ? path.basename(uri.fsPath) : inside.replaceAll(path.sep, '/');
  // A number would be taken for a run's id.
  return label(name, 90).replace(/^\d+$/, './$&');
}

function interpreterOf(document: vscode.TextDocument): Interpreter {
  const { languageId, uri } = document;
  const setting = vscode.workspace.getConfiguration('offstage', uri).get<InterpreterSetting>('interpreters', {});
  const python = languageId === 'python' ? vscode.extensions.getExtension<PythonApi>('ms-python.python') : undefined;
  const selected = python?.isActive ? python.exports.environments?.getActiveEnvironmentPath(uri).path : undefined;
  const preferred = selected && path.isAbsolute(selected) ? selected : undefined;
  const interpreter = interpreterFor(languageId, setting, { firstLine: document.lineAt(0).text, preferred });
  if (interpreter) return interpreter;
  throw new Error(`Offstage knows no interpreter for ${languageId}. Name one in the setting “offstage.interpreters”.`);
}

/** Text that is saved with its run, so that later edits change neither the run nor a repeat of it. */
function script(document: vscode.TextDocument, { argv, extension }: Interpreter, text: string, name: string): Work {
  const isPython = document.languageId === 'python';
  const fileName = `selection${path.extname(document.fileName).replace(/[^.\w]/g, '') || extension}`;
  const source = `${isPython ? dedent(text) : text.replaceAll('\r\n', '\n')}\n`;
  // The saved copy is not beside the modules that the file imports.
  const modules = [path.dirname(document.fileName), process.env.PYTHONPATH ?? []].flat().join(path.delimiter);
  const env = isPython && document.uri.scheme === 'file' ? { PYTHONPATH: modules } : undefined;
  return { action: { kind: 'script', interpreter: argv, fileName, source }, options: { name, env } };
}
