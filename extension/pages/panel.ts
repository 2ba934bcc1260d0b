import * as vscode from 'vscode';
import { PageChannel, type Emit, type Handlers, type Schemas } from './channel';
import { pageHtml } from './html';

export type PageName = 'run' | 'timeline';

/** An editor tab that shows one of the pages, and the end of everything that was started for it. */
export class Panel<Requests, Events> {
  private readonly endings: (() => void)[] = [];
  private closed = false;

  constructor(
    readonly view: vscode.WebviewPanel,
    private readonly assets: vscode.Uri,
  ) {
    view.onDidDispose(() => {
      this.closed = true;
      for (const end of this.endings) end();
    });
  }

  get visible(): boolean {
    return !this.closed && this.view.visible;
  }

  readonly emit: Emit<Events> = (name, payload) => this.post({ kind: 'event', name, payload });

  onClose(...endings: (() => void)[]): void {
    this.endings.push(...endings);
  }

  /** When it comes to the front again. A hidden page is not kept up to date with what is costly to find out. */
  onReveal(listener: () => void): void {
    let { visible } = this;
    this.view.onDidChangeViewState(() => {
      if (this.visible && !visible) listener();
      visible = this.visible;
    });
  }

  setTab(title: string, icon: vscode.Uri): void {
    if (this.closed || (this.view.title === title && this.view.iconPath === icon)) return;
    this.view.title = title;
    this.view.iconPath = icon;
  }

  load(page: PageName, state: object, schemas: Schemas<Requests>, handlers: Handlers<Requests>): void {
    const { webview } = this.view;
    const channel = new PageChannel(schemas, handlers, (message) => this.post(message));
    webview.onDidReceiveMessage((message) => channel.receive(message));
    this.onClose(() => channel.dispose());

    const asset = (name: string): string => webview.asWebviewUri(vscode.Uri.joinPath(this.assets, name)).toString();
    // Set here because a restored panel still names the folder of the extension as it was before an update.
    webview.options = { enableScripts: true, enableForms: false, localResourceRoots: [this.assets] };
    webview.html = pageHtml({
      origin: webview.cspSource,
      script: asset(`${page}.js`),
      stylesheet: asset(`${page}.css`),
      styleAttributes: page === 'run',
      state,
    });
  }

  private post(message: unknown): void {
    if (!this.closed) void this.view.webview.postMessage(message);
  }
}
