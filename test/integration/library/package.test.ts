import { createRequire } from 'node:module';
import { expect, it } from 'vitest';
import { useInstalledPackage } from './support';

const consumer = useInstalledPackage();

it('gives the same things to import and require, and loads no database for it', async () => {
  const names = await consumer().check(`
    import * as imported from 'offstage';
    import { createRequire } from 'node:module';
    const require = createRequire(import.meta.url);
    assert.deepEqual({ ...imported }, { ...require('offstage') });
    await new Scheduler().close();
    assert.deepEqual(Object.keys(require.cache), [require.resolve('offstage')]);
    console.log(Object.keys(imported).join(' '));`);
  expect(names).toBe('Client OffstageError RunHandle STOP Scheduler SystemClock VirtualClock connect persist trigger');
});

it('gives the library, not the extension, to a require of its folder', async () => {
  await consumer().check(`
    import { createRequire } from 'node:module';
    const require = createRequire(import.meta.url);
    assert.equal(require(require.resolve('offstage/package.json').slice(0, -'/package.json'.length)), require('offstage'));`);
});

it('has types that need no other package, for both kinds of module', async () => {
  const source = `
    import { connect, persist, Scheduler, STOP, trigger, VirtualClock, type Run, type ScheduledJob } from 'offstage';
    export async function use(): Promise<void> {
      await using scheduler = new Scheduler({ clock: new VirtualClock(), tick: '10ms' });
      const job: ScheduledJob = scheduler.add(trigger('daily').take(2), ({ dt, signal }) => dt > 1 && signal.aborted && STOP);
      job.lifetime = '1h';
      const size: number = await (await persist('a', async (text: string) => text.length, { args: ['abc'] })).result();
      const run: Run = await (await (await connect()).submit({ command: 'ls', retries: size })).wait();
      // @ts-expect-error
      await persist('a', (text: string) => text, { args: [5] });
      // @ts-expect-error
      scheduler.add('daily', () => run, { overlap: 'sometimes' });
    }`;
  const compilerOptions = { module: 'node16', target: 'es2022', strict: true, noEmit: true, types: [] };
  const files = { 'a.mts': source, 'b.cts': source, 'tsconfig.json': JSON.stringify({ compilerOptions }) };
  const tsc = createRequire(import.meta.url).resolve('typescript/bin/tsc');
  expect(await consumer({ files }).node(tsc)).toMatchObject({ code: 0, stdout: '' });
});

it('has a client whose handles follow a run from start to removal', async () => {
  await consumer().check(`
    const client = await connect();
    const ended = new Promise((resolve) => client.on('run', (run) => run.state === 'done' && resolve(run)));
    const run = await client.submit({ name: 'talk', command: 'echo out; echo err >&2; echo [1] > "$OFFSTAGE_RESULT"' });
    assert.deepEqual(await run.result(), [1]);
    assert.deepEqual([await run.isReady(), await run.stdout(), await run.stderr()], [true, 'out\\n', 'err\\n']);
    assert.equal((await ended).id, run.id);

    const endless = await client.submit({ command: ['node', '-e', 'setInterval(() => {}, 1000)'] });
    await assert.rejects(endless.wait({ timeout: 1 }), { code: 'timeout' });
    assert.equal((await endless.cancel()).state, 'cancelled');
    await (await client.get('talk')).remove();
    await assert.rejects(client.get(run.id), (error) => error instanceof OffstageError && error.code === 'not-found');
    client.close();`);
});

it('takes over the store of a scheduler that was killed, and retries the run that it lost', async () => {
  const workspace = consumer();
  const life = (action) => `
    const scheduler = new Scheduler({ store: 'jobs.db', clock: new VirtualClock() });
    const job = scheduler.add('after 1s', ${action}, { name: 'once', retries: 1 });
    await scheduler.runUntilIdle();
    console.log(job.history.map(({ state, attempt }) => state + attempt).join());`;
  workspace.write(
    'dies.mjs',
    `import { Scheduler, VirtualClock } from 'offstage';${life('() => process.kill(process.pid, 9)')}`,
  );
  expect((await workspace.node('dies.mjs')).code).not.toBe(0);
  expect(await workspace.check(life('() => {}'))).toBe('done2');
});

it('simulates a year of 100 hourly jobs in a heap of 48 MB', async () => {
  const workspace = consumer();
  workspace.write(
    'year.mjs',
    `import { Scheduler, VirtualClock } from 'offstage';
    const scheduler = new Scheduler({ clock: new VirtualClock('2027-01-01'), defaults: { timezone: 'UTC' } });
    let [calls, outOfOrder] = [0, 0];
    for (let index = 0; index < 100; index++) scheduler.add('every hour', () => calls++ % 100 === index || outOfOrder++);
    await scheduler.runFor('365 days');
    console.log(calls, outOfOrder);`,
  );
  expect(await workspace.node('--max-old-space-size=48', 'year.mjs')).toMatchObject({ code: 0, stdout: '876000 0\n' });
});
