import * as vscode from 'vscode';
import { LanguageClient, TransportKind } from 'vscode-languageclient/node';

/** Runs the server, which only ever reads files and so is safe in Restricted Mode. */
export function connect(serverModule: string): vscode.Disposable {
  const watcher = vscode.workspace.createFileSystemWatcher(
    '**/{*.schedule,.schedule,tasks.json,package.json,.gitignore}',
  );
  const client = new LanguageClient(
    'offstage.language',
    'Offstage Language Server',
    { module: serverModule, transport: TransportKind.ipc },
    {
      documentSelector: ['file', 'untitled'].map((scheme) => ({ scheme, language: 'schedule' })),
      synchronize: { fileEvents: watcher },
    },
  );
  // The client shows its own failures, with a button for its log.
  const starting = client.start().catch(() => undefined);
  return vscode.Disposable.from(watcher, { dispose: () => starting.then(() => client.dispose()) });
}
