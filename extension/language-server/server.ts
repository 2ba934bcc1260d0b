import * as lsp from 'vscode-languageserver/node';
import { TextDocument } from 'vscode-languageserver-textdocument';
import { Converter } from './converter';
import { CAPABILITIES, serveFeatures, type Answer } from './features';
import { Workspaces } from './workspaces';

/** Long enough that a word is not marked as unknown while it is being typed. */
const QUIET_MS = 250;

/** Keeps the workspaces in step with the editor and the disk, and the open documents' problems in step with them. */
export function serve(connection: lsp.Connection): void {
  const documents = new lsp.TextDocuments(TextDocument);
  const workspaces = new Workspaces();

  const answer: Answer = async ({ textDocument: { uri } }, compute) => {
    if (documents.get(uri)) await workspaces.locate(uri).workspace.loaded;
    const document = documents.get(uri);
    if (!document) return null;
    const { workspace, file } = workspaces.locate(uri);
    return compute(workspace.project.view(file), new Converter(workspace, file, document));
  };

  const publish = (textDocument: TextDocument): Promise<unknown> =>
    answer({ textDocument }, ({ problems }, convert) => {
      const { uri, version } = textDocument;
      return connection.sendDiagnostics({
        uri,
        version,
        diagnostics: problems.map((problem) => convert.diagnostic(problem)),
      });
    }).catch((error: unknown) => connection.console.error(`${textDocument.uri} was not checked: ${String(error)}`));

  // A change in one file can cause or cure a problem in another.
  let timer: NodeJS.Timeout | undefined;
  const publishSoon = (): void => {
    clearTimeout(timer);
    timer = setTimeout(() => documents.all().forEach((document) => void publish(document)), QUIET_MS);
  };

  const take = (document: TextDocument): void => {
    const { workspace, file } = workspaces.locate(document.uri);
    workspace.edit(file, document.uri, document.getText());
    publishSoon();
  };

  let folders: string[] = [];
  const setFolders = (uris: string[]): void => {
    workspaces.setFolders((folders = uris));
    documents.all().forEach(take);
  };

  const followFolders = (): void => {
    connection.workspace.onDidChangeWorkspaceFolders(({ added, removed }) => {
      const kept = folders.filter((folder) => !removed.some(({ uri }) => uri === folder));
      setFolders([...kept, ...added.map(({ uri }) => uri)]);
    });
  };

  connection.onInitialize(({ workspaceFolders, capabilities }) => {
    setFolders(workspaceFolders?.map(({ uri }) => uri) ?? []);
    if (capabilities.workspace?.workspaceFolders) connection.onInitialized(followFolders);
    return { capabilities: { ...CAPABILITIES, textDocumentSync: lsp.TextDocumentSyncKind.Incremental } };
  });
  connection.onShutdown(() => clearTimeout(timer));

  documents.onDidChangeContent(({ document }) => take(document));
  documents.onDidClose(({ document: { uri } }) => {
    workspaces.close(uri);
    void connection.sendDiagnostics({ uri, diagnostics: [] });
    publishSoon();
  });
  connection.onDidChangeWatchedFiles(({ changes }) => {
    for (const { uri, type } of changes) workspaces.changed(uri, type === lsp.FileChangeType.Changed);
    publishSoon();
  });

  serveFeatures(connection, answer);
  documents.listen(connection);
  connection.listen();
}
