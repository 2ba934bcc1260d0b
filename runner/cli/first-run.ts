import type { RunHandle } from '../client/run-handle';
import { OffstageError } from '../protocol';
import type { Call } from './call';
import { hint } from './streams';
import { standing } from './text/jobs';

/**
 * The run that `reference` names. For a job that has not run yet but is going to, such as a delayed run, it waits for
 * the first.
 */
export async function awaitRun({ client }: Call, reference: string): Promise<RunHandle> {
  const stops: (() => void)[] = [];
  let wake = (): void => undefined;
  try {
    for (;;) {
      const changed = new Promise<void>((resolve) => (wake = resolve));
      const found = await client.get(reference).catch((error: unknown) => {
        if (error instanceof OffstageError && error.code === 'not-found') return error;
        throw error;
      });
      if (!(found instanceof OffstageError)) return found;
      const job = (await client.jobs()).find(({ name }) => name === reference);
      // Its run may have come meanwhile. If not, this gives the error.
      if (job?.state !== 'active' || (job.nextAt === null && job.after.length === 0))
        return await client.get(reference);
      if (stops.length > 0) await changed;
      else {
        hint(standing(job));
        const wakeFor = (name: string): void => void (name === reference && wake());
        stops.push(
          client.on('run', (run) => wakeFor(run.job)),
          client.on('job', ({ name }) => wakeFor(name)),
          client.on('jobRemoved', wakeFor),
          client.on('reset', () => wake()),
        );
      }
    }
  } finally {
    for (const stop of stops) stop();
  }
}
