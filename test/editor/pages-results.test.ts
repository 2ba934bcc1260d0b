import { expect, test } from 'vitest';
import { editorSuite } from '../support/editor';
import { pagesOf } from './pages-support';

const MARKUP = '<img src=x id=injected><b>bold</b> [link](command:workbench.action.closeAllEditors) $(zap)';

const files = {
  'jobs.schedule': [
    'job fetch\n  when: every 6 hours\n  run: true',
    'job report\n  after: fetch\n  run: true',
    'job slow\n  overlap: concurrent\n  run: sleep 600\n',
  ].join('\n'),
  'plot.svg': '<svg xmlns="http://www.w3.org/2000/svg" width="120" height="40"/>',
  'notes.txt': 'some notes',
  'markup.txt': `${MARKUP}\n`,
  'markup.json': JSON.stringify([{ [MARKUP]: MARKUP }]),
};

editorSuite("a run's result, its history and the timeline", { files }, (editor) => {
  const pages = pagesOf(editor);
  const { role, press, says } = pages;
  const returning = (json) => `echo '${json}' > "$OFFSTAGE_RESULT"`;
  const labels = (locator) => locator.evaluateAll((all) => all.map((each) => each.ariaLabel));

  test('a list of records is a table that sorts, and a tree', async () => {
    const records = '[{"model":"b","score":10},{"model":"a","score":9,"id":12345678901234567891}]';
    await pages.start('table', returning(records), { outputs: ['plot.svg', 'notes.txt'] });
    const cells = () => expect.poll(() => role('table', 'Result').getByRole('cell').allTextContents());
    await cells().toEqual(['b', '10', '', 'a', '9', '12345678901234567891']);
    await role('button', 'score').click();
    await cells().toEqual(['a', '9', '12345678901234567891', 'b', '10', '']);

    await role('radio', 'Tree').click();
    await role('treeitem', 'model: "b"').waitFor();
    await role('treeitem', /^0:/).press('ArrowLeft');
    await role('treeitem', '0: {model: "b", score: 10}').waitFor();

    await expect.poll(() => role('img', 'plot.svg').evaluate((image) => image.naturalWidth)).toBe(120);
    await role('button', 'notes.txt').click();
    await editor.textEditor.getByText('some notes').waitFor();
  });

  test('a result that is not JSON is shown as it was written', async () => {
    await pages.start('broken', returning('{"loss": NaN}'));
    await pages.view.getByText('The result is not JSON, and is kept').waitFor();
    await role('region', 'Result').getByText('{"loss": NaN}', { exact: true }).waitFor();
  });

  test('history charts outcomes and numbers from run to run', async () => {
    const first = await pages.start('train', `echo >> count; echo "{\\"n\\": $(wc -l < count)}" > "$OFFSTAGE_RESULT"`);
    await says('Done');
    await role('button', 'Run Again').click();
    const second = Number(first.id) + 1;
    await says(`#${second}`);
    await role('tab', 'History').click();
    await expect
      .poll(() => labels(role('group', /^n of each run/).getByRole('button')))
      .toEqual([expect.stringMatching(`^#${first.id}: Done, 1,`), expect.stringMatching(`^#${second}: Done, 2,`)]);

    await role('group', 'Duration of each run').getByRole('button').first().click();
    await says(`#${first.id}`);
    await expect.poll(() => editor.tab('train').count()).toBe(1);
  });

  test('markup in a name, a command, output and a result stays text', async () => {
    await pages.start(MARKUP, `cat markup.txt; cp markup.json "$OFFSTAGE_RESULT" # ${MARKUP}`);
    const expectNoMarkup = async () => expect(await pages.view.locator('#injected, b, a').count()).toBe(0);
    await expect.poll(async () => (await pages.lines()).join('')).toContain('<img src=x id=injected><b>bold</b>');
    await expectNoMarkup();
    await role('tab', 'Result').click();
    await role('columnheader', MARKUP).waitFor();
    await role('cell', MARKUP).hover();
    await role('tooltip', MARKUP).waitFor();
    await expectNoMarkup();

    await editor.command('Offstage: Show Timeline');
    await role('button', `Open the latest run of ${MARKUP}`).hover();
    await role('tooltip', MARKUP).waitFor();
    await expectNoMarkup();
  });

  test('the timeline shows what ran and what will, and leads to runs and definitions', async () => {
    await editor.command('View: Close All Editors');
    await editor.command('Offstage: Show Timeline');
    const marks = (job, name) => role('listitem', job).getByRole('button', { name });
    await marks('fetch', 'Planned').nth(2).waitFor();
    await marks('report', 'Planned').nth(2).waitFor();
    await expect.poll(() => pages.view.locator('.dependency').count()).toBeGreaterThanOrEqual(3);

    await editor.outside.approve();
    const trigger = () => editor.request('jobs/trigger', { selection: { jobs: ['slow'] } });
    const [slow] = await trigger();
    await trigger();
    const waiting = await editor.outside.submit('true', { name: 'next', after: [{ target: slow.id, state: 'done' }] });
    await marks('slow', /Running.*Overlaps another run/).waitFor();
    await marks('next', `Waiting for run ${slow.id} to be done`).waitFor();

    await role('radio', 'Week').click();
    await marks('fetch', 'Planned').nth(20).waitFor();
    await editor.reload();
    await marks('fetch', 'Planned').nth(20).waitFor();

    await marks('next', 'Queued').click();
    await says(`#${waiting.id}`);
    await editor.tab('Timeline').click();
    await role('button', 'Open the definition of fetch').press('ArrowDown');
    await press('Enter');
    await editor.tab('jobs.schedule').waitFor();
    await editor.statusItem('Ln 4, Col 1').waitFor();
  });
});
