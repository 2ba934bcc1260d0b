import { describe, expect, it } from 'vitest';
import { launchdAgent } from '../../../runner/cli/service/launchd';
import { systemdUnit } from '../../../runner/cli/service/systemd';
import { scheduledTask } from '../../../runner/cli/service/task-scheduler';

const service = (workspace) => ({
  name: 'offstage-x',
  description: `Offstage (${workspace})`,
  argv: ['node', workspace],
  env: { PATH: workspace },
  folder: '/state',
  log: '/state/runner.log',
});

describe("a folder's name stays text", () => {
  it('in a systemd unit, where only commands expand $', () => {
    const unit = systemdUnit(service('/5% "$a"'));
    expect(unit).toContain('Description=Offstage (/5%% "$a")\n');
    expect(unit).toContain('ExecStart="node" "/5%% \\"$$a\\""\n');
    expect(unit).toContain('Environment="PATH=/5%% \\"$a\\""\n');
  });

  it('in a launchd agent', () => {
    const agent = launchdAgent(service('/R&D/</string>'));
    expect(agent.split('<string>/R&#38;D/&#60;/string&#62;</string>')).toHaveLength(3);
  });

  it('in a scheduled task, also as the root of a drive', () => {
    expect(scheduledTask(service('D:\\'), 'R&D\\me')).toContain(
      '--headless &#34;node&#34; &#34;D:\\\\&#34;</Arguments>',
    );
    expect(scheduledTask(service('D:\\'), 'R&D\\me')).toContain('<UserId>R&#38;D\\me</UserId>');
  });
});
