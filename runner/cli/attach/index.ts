import { setTimeout as sleep } from 'node:timers/promises';
import type { RunHandle } from '../../client/run-handle';
import { isLive, type Run } from '../../protocol';
import { attemptFiles } from '../../system/layout';
import { attachTerminal, type TerminalSession } from '../../system/terminal-socket';
import { copy, hint } from '../streams';
import { delayOf } from '../text/runs';
import { characterOf, readKeyboard } from './keyboard';
import { Screen } from './screen';

const POLL = 50;
const LINES_OF_AN_ENDED_RUN = 1000;

export interface Attachment {
  workspace: string;
  handle: RunHandle;
  /** Such as `ctrl-]`. */
  detachKey: string;
  stream: NodeJS.WriteStream;
}

/** Joins a terminal run, and each later attempt of it. Returns the run once it has ended, or null if the user leaves. */
export async function attach({ workspace, handle, detachKey, stream }: Attachment): Promise<Run | null> {
  const keyCharacter = characterOf(detachKey);
  let shownAttempt = 0;
  let toldFor: string | null = null;
  for (let run = handle.snapshot; ; run = await handle.status()) {
    if (!isLive(run)) {
      if (shownAttempt === run.attempt) return run;
      await copy(handle.output({ tail: LINES_OF_AN_ENDED_RUN }), stream);
      // Why it could not start, if it could not.
      await copy(handle.output({ stream: 'stderr' }), process.stderr);
      return run;
    }
    if (run.state === 'running' && shownAttempt < run.attempt) {
      const greeting = `Attached to run ${run.id}. Press ${detachKey} to detach.`;
      const ending = await join(attemptFiles(workspace, run.id, run.attempt).folder, greeting, keyCharacter, stream);
      if (ending === 'detached') return null;
      if (ending === 'ended') shownAttempt = run.attempt;
    }
    const delay = run.waitingFor !== toldFor && delayOf(run);
    if (delay) hint(delay);
    toldFor = run.waitingFor;
    await sleep(POLL);
  }
}

/** `lost` is also for a terminal that is not open yet, or no longer. The run's state tells which. */
async function join(
  folder: string,
  greeting: string,
  keyCharacter: string,
  stream: NodeJS.WriteStream,
): Promise<Awaited<TerminalSession['closed']>> {
  const screen = new Screen(stream);
  const onOutput = (text: string, isReplay: boolean): void => {
    session?.pause();
    const leave = (): void => session?.detach();
    screen.draw(text, isReplay).then((isRead) => (isRead ? session?.resume() : leave()), leave);
  };
  const session = await attachTerminal(folder, { size: screen.size, onOutput }).catch(() => undefined);
  if (!session) return 'lost';
  hint(greeting);
  const undo = [
    screen.onResize((size) => session.resize(size)),
    readKeyboard(
      keyCharacter,
      (text) => session.write(text),
      () => session.detach(),
    ),
  ];
  try {
    return await session.closed;
  } finally {
    for (const each of undo) each();
    await screen.release();
  }
}
