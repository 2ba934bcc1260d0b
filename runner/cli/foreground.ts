import type { RunHandle } from '../client/run-handle';
import type { Call } from './call';
import { exitCodeOfCommand, exitCodeOfSignal } from './exit-codes';
import { copy, hint, note } from './streams';
import { verdict } from './text/runs';

/** Shows a new run as if its command ran here, and returns the exit code. Leaving early does not stop the run. */
export async function followToEnd(call: Call, handle: RunHandle): Promise<number> {
  const leave = (signal: string): never => process.exit(exitCodeOfSignal(signal));
  process.once('SIGINT', () => {
    note(`\nRun ${handle.id} goes on in the background. Stop it with: offstage cancel ${handle.id}`);
    leave('SIGINT');
  });
  const { waitingFor } = await handle.status();
  if (waitingFor && waitingFor !== 'its start') hint(`Run ${handle.id} is waiting for ${waitingFor}.`);

  const targets = { stdout: call.json ? process.stderr : process.stdout, stderr: process.stderr };
  await Promise.all(
    (['stdout', 'stderr'] as const).map(async (stream) => {
      if (!(await copy(handle.output({ stream, follow: true, attempt: 1 }), targets[stream]))) leave('SIGPIPE');
    }),
  );
  const run = await handle.wait();
  await call.answer(run, () => []);
  // A plain exit code speaks for itself.
  if (run.state !== 'done' && (run.reason ?? run.signal ?? run.state !== 'failed')) note(verdict(run));
  return exitCodeOfCommand(run);
}
