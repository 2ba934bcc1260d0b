import { expect, it } from 'vitest';
import { useInstalledPackage } from '../integration/library/support';
import { slurmSuite } from '../support/slurm-cluster';

slurmSuite('persist on Slurm', (cluster) => {
  const consumer = useInstalledPackage();

  it('runs the function in a job, and another script fetches its value', async () => {
    const workspace = consumer({ env: cluster.env });
    await workspace.check(`
      const where = (number) => new Map([[number * 2n, process.env.SLURM_JOB_ID]]);
      await persist('where', where, { args: [21n], executor: 'slurm' });`);
    const printed = await workspace.check(`console.log(await (await (await connect()).get('where')).result());`);
    expect(printed).toMatch(/^Map\(1\) { 42n => '\d+' }$/);
  });
});
