import type * as vscode from 'vscode';
import type { Approvals } from './files/approvals';
import type { Folders } from './folders/folders';
import type { Pages } from './pages';
import type { Subject } from './tree/rows';
import type { JobTree } from './tree/tree';

/** The parts of the extension that last as long as the window. */
export interface Services {
  context: vscode.ExtensionContext;
  folders: Folders;
  tree: JobTree;
  pages: Pages;
  approvals: Approvals;
}

/** One use of a command. From the palette it has neither subjects nor files, and asks for what it needs. */
export interface Invocation extends Services {
  /** The selected rows of the tree, or what a code lens stands for. */
  subjects: Subject[];
  /** The selected files of the Explorer, or the file of an editor's title. */
  uris: vscode.Uri[];
}
