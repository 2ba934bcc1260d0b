import { createRequire } from 'node:module';
import { pathToFileURL } from 'node:url';
import { expect, it } from 'vitest';
import { useInstalledPackage } from './support';

const consumer = useInstalledPackage();

it('goes on after its script has exited and the runner has been killed, and another script fetches it', async () => {
  const workspace = consumer();
  const id = await workspace.check(`
    const run = await persist('slow', async (file) => {
      while (!require('node:fs').existsSync(file)) await new Promise((resolve) => setTimeout(resolve, 20));
      console.log('through');
      return { answer: 42 };
    }, { args: ['gate'], tags: 'lab' });
    assert.equal(await run.isReady(), false);
    console.log(run.id);`);
  expect(await workspace.running(id)).toMatchObject({ job: 'slow', tags: ['lab'] });
  await workspace.killRunner();
  workspace.write('gate');

  const fetched = await workspace.script(
    `require('offstage').connect().then(async (client) => {
      const run = await client.get('slow');
      console.log(JSON.stringify([run.id, await run.result(), await run.stdout()]));
    });`,
    'cjs',
  );
  expect(JSON.parse(fetched)).toEqual([id, { answer: 42 }, 'through\n']);
  expect(await workspace.json('result', 'slow')).toEqual({ answer: 42 });
});

it('keeps rich values both ways', async () => {
  await consumer().check(`
    const rich = {
      date: new Date(5), map: new Map([[1n, new Set(['é'])]]), floats: new Float64Array([0.5, NaN]),
      bytes: Buffer.from('hi'), missing: undefined, pattern: /a/g, text: '\`\${x}\\'\\u2028$&', large: new Uint8Array(3e6),
    };
    rich.self = rich;
    for (const value of [rich, undefined, null, -0, [undefined], { 'offstage:error': 'x' }]) {
      const run = await persist('echo', (value) => value, { args: [value] });
      assert.deepEqual(await run.result(), value);
    }
    const view = await persist('view', (floats) => new Uint8Array(floats.buffer), { args: [new Float64Array(2)] });
    assert.equal((await view.result()).buffer.byteLength, 16);`);
});

it('brings back what is thrown, with its stack, and fails the run', async () => {
  await consumer().check(`
    const run = await persist('broken', function outer() {
      class QuotaError extends Error { name = 'QuotaError'; code = 7; unsendable = () => {}; }
      (function inner() { throw new QuotaError('too much', { cause: new RangeError('deep') }); })();
    });
    const error = await run.result().catch((error) => error);
    assert.deepEqual([error.name, error.message, error.code, error.cause.message], ['QuotaError', 'too much', 7, 'deep']);
    assert.match(error.stack, /at inner .*\\n.*at outer /);
    assert.equal((await run.status()).state, 'failed');
    assert.match(await run.stderr(), /too much/);

    const thrownBy = async (fn) => (await persist('thrower', fn)).result().then(assert.fail, (error) => error);
    assert.equal(await thrownBy(() => { throw 'text'; }), 'text');
    assert.equal((await thrownBy(() => AbortSignal.abort().throwIfAborted())).name, 'AbortError');
    assert.match((await thrownBy(() => new Promise(() => setTimeout(() => null.x)))).message, /null/);
    assert.match((await thrownBy(() => new Promise(() => {}))).message, /never settle/);
    assert.match((await thrownBy(() => () => {})).message, /result cannot be stored/);`);
});

it('explains a variable that was captured from outside', async () => {
  await consumer().check(`
    let factor = 2;
    for (const fn of [() => 21 * factor, () => { factor = 3; }])
      await assert.rejects((await persist('captures', fn)).result(), { name: 'ReferenceError', message: /Pass "factor" in args/ });`);
});

it('loads modules from its folder, takes the keys of a run, and ends despite an open timer', async () => {
  const files = { '.git/HEAD': '', 'lab/one.mjs': 'export default 1;', 'lab/two.cjs': 'module.exports = 2;' };
  await consumer({ files }).check(`
    const { sum } = {
      async sum() {
        setInterval(() => {}, 1000);
        if (process.env.OFFSTAGE_ATTEMPT === '1') throw new Error('not yet');
        return (await import('./one.mjs')).default + require('./two.cjs') + process.env.UNIT;
      },
    };
    const run = await persist('sum', sum, { dir: 'lab', env: { UNIT: 'kg' }, retries: 1, retryDelay: 1 });
    assert.equal(await run.result(), '3kg');`);
});

it('refuses at once what cannot work, and submits nothing', async () => {
  await consumer().check(`
    const refuses = (message, ...call) => assert.rejects(persist(...call), { code: 'invalid', message });
    await refuses(/needs a function/, 'a', 'ls');
    await refuses(/bound or built-in/, 'a', Math.max);
    await refuses(/import.meta/, 'a', () => import.meta.url);
    await refuses(/arguments cannot be stored/, 'a', () => {}, { args: [() => {}] });
    await refuses(/Did you mean "retries"/, 'a', () => {}, { retires: 1 });
    await refuses(/does not exist/, 'a', () => {}, { dir: 'nowhere' });
    await refuses(/empty/, '', () => {});
    assert.deepEqual(await (await connect()).list(), []);`);
});

it('takes a function as tsx has compiled it', async () => {
  const source = `import { persist } from 'offstage';
    const run = await persist('typed', (n: number) => {
      const twice = (m: number): number => m * 2;
      return twice(n);
    }, { args: [21] });
    console.log(await run.result());`;
  const workspace = consumer({ files: { 'typed.mts': source } });
  const tsx = pathToFileURL(createRequire(import.meta.url).resolve('tsx')).href;
  expect(await workspace.node('--import', tsx, 'typed.mts')).toMatchObject({ code: 0, stdout: '42\n' });
});

it('takes a function as Vitest has compiled it', async () => {
  const fn = async () => (await import('node:path')).posix.basename('a/b');
  expect(await consumer().check(`console.log(await (await persist('vite', ${fn})).result());`)).toBe('b');
});
