import fc from 'fast-check';
import { expect, it } from 'vitest';
import { STOP } from '../../../runner/library';
import { fail, virtual } from './support';

const triggers = fc.constantFrom('every 3ms', 'every 7ms 2 times', 'after 4ms', 'now', null);

/** Things to do to a job, from outside or from inside any job's function. */
const changes = fc.tuple(
  fc.nat(),
  fc.oneof(
    fc.constantFrom('pause', 'resume', 'cancel').map((method) => [method]),
    triggers.map((trigger) => ['reschedule', trigger]),
    fc.nat(9).map((ms) => ['extendLifetime', ms]),
    fc.constant(['addTag', 'tag']),
  ),
);

const jobs = fc.record({
  trigger: triggers,
  change: fc.option(changes),
  sleep: fc.option(fc.nat(9), { freq: 2 }),
  ending: fc.constantFrom('return', 'return', 'throw', 'stop'),
  options: fc.record(
    {
      overlap: fc.constantFrom('skip', 'queue', 'replace', 'concurrent'),
      on: fc.constantFrom('event go', 'update'),
      lifetime: fc.nat(20),
      timeout: fc.constant(5),
      retries: fc.constant(1),
      maxFailures: fc.constant(2),
    },
    { requiredKeys: [] },
  ),
});

it('never calls a cancelled job, keeps to its limit and ends every run, whatever is done to its jobs', async () => {
  const settings = fc.record({ tick: fc.constant(5), maxConcurrent: fc.constant(1) }, { requiredKeys: [] });
  const steps = fc.array(fc.oneof(changes, fc.nat(12), fc.constant('go')), { minLength: 5 });
  const property = fc.asyncProperty(
    settings,
    fc.array(jobs, { minLength: 1 }),
    steps,
    async (options, plans, steps) => {
      const { scheduler, errors } = virtual({ ...options, defaults: { retryDelay: 2 } });
      const apply = ([pick, [method, argument]]) => {
        try {
          added[pick % added.length][method](argument);
        } catch (error) {
          if (error.code !== 'refused') throw error;
        }
      };
      const added = plans.map(({ trigger, change, sleep, ending, options: keys }) => {
        const end = () => (ending === 'throw' ? fail('planned') : ending === 'stop' && STOP);
        const action = (context) => {
          const running = added.flatMap((job) => job.history).filter(({ state }) => state === 'running');
          expect(running.length).toBeLessThanOrEqual(options.maxConcurrent ?? Infinity);
          expect(context.job.state).toMatch(/active|paused/);
          if (change) apply(change);
          return sleep === null ? end() : context.sleep(sleep).then(end);
        };
        return scheduler.add(trigger, action, keys);
      });

      for (const step of steps) {
        if (typeof step === 'number') await scheduler.runFor(step);
        else if (step === 'go') scheduler.emit('go');
        else apply(step);
      }
      await scheduler.close();

      expect(errors.filter(({ name, message }) => message !== 'planned' && name !== 'TimeoutError')).toEqual([]);
      expect(added.flatMap((job) => job.history).filter(({ finishedAt }) => !finishedAt)).toEqual([]);
    },
  );
  await fc.assert(property, { seed: 6, numRuns: 200 });
});
