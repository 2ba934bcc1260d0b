import * as vscode from 'vscode';
import { attemptFiles, type RunnerLink } from '../../../runner/client';
import { OffstageError } from '../../../runner/protocol';
import { messageOf } from '../../text/plain';
import { disarmer, DRAWING_TIME } from '../../text/terminal';
import { runTitle } from '../tabs';
import { TerminalRelay } from './relay';

const RESET = '\x1bc';

/** By the attempt's folder. */
const attached = new Map<string, vscode.Terminal>();

class RunTerminal implements vscode.Pseudoterminal {
  private readonly written = new vscode.EventEmitter<string>();
  private readonly ended = new vscode.EventEmitter<void>();
  readonly onDidWrite = this.written.event;
  readonly onDidClose = this.ended.event;
  private relay?: TerminalRelay;

  constructor(private readonly folder: string) {}

  open(size: vscode.TerminalDimensions | undefined): void {
    const disarm = disarmer();
    const relay = new TerminalRelay(this.folder, size, ({ text, replay }) => {
      this.written.fire(disarm(replay ? RESET + text : text));
      setTimeout(() => relay.drawn(), DRAWING_TIME);
    });
    this.relay = relay;
    void relay.closed
      .then((ending) => (ending === 'ended' ? 'The run has ended.' : 'The terminal of the run has closed.'), messageOf)
      .then((why) => {
        this.close();
        this.written.fire(`\r\n\x1b[0;2m${why} Press any key to close this terminal.\x1b[0m\r\n`);
      });
  }

  handleInput(text: string): void {
    if (this.relay) this.relay.type(text);
    else this.ended.fire();
  }

  setDimensions(size: vscode.TerminalDimensions): void {
    this.relay?.resize(size);
  }

  close(): void {
    attached.delete(this.folder);
    this.relay?.leave();
    this.relay = undefined;
  }
}

/** Joins a terminal run in the editor's own terminal. Closing that leaves the run running. */
export async function attachInTerminal(link: RunnerLink, runId: string): Promise<void> {
  const run = await link.request('runs/get', { run: runId });
  const { id, attempt, terminal, state } = run;
  if (!terminal) throw new OffstageError('refused', `Run ${id} was not started in a terminal.`);
  if (state !== 'running') throw new OffstageError('refused', `Run ${id} is not running: it is ${state}.`);

  const { folder } = attemptFiles(link.workspace, id, attempt);
  const shown =
    attached.get(folder) ??
    vscode.window.createTerminal({ name: runTitle(run), pty: new RunTerminal(folder), isTransient: true });
  attached.set(folder, shown);
  shown.show();
}
