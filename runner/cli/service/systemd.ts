import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { OffstageError } from '../../protocol';
import { failureOf, type Failure, type Service, type ServiceManager } from './service';

const TARGET = 'default.target';

const unitFolder = (): string =>
  path.join(process.env.XDG_CONFIG_HOME || path.join(os.homedir(), '.config'), 'systemd', 'user');
const unitName = (name: string): string => `${name}.service`;
const unitFile = ({ name }: { name: string }): string => path.join(unitFolder(), unitName(name));
/** What `systemctl enable` would make. Making it here works where the user's manager cannot be reached, as under `su`. */
const enablingLink = (name: string): string => path.join(unitFolder(), `${TARGET}.wants`, unitName(name));
const systemctl = (...args: string[]): Promise<Failure | undefined> => failureOf('systemctl', '--user', ...args);

const withoutSpecifiers = (text: string): string => text.replaceAll('%', '%%');
const quoted = (text: string): string => withoutSpecifiers(JSON.stringify(text));

export function systemdUnit({ description, argv, env }: Service): string {
  return `[Unit]
Description=${withoutSpecifiers(description)}
StartLimitIntervalSec=300
StartLimitBurst=20

[Service]
ExecStart=${argv.map((word) => quoted(word).replaceAll('$', () => '$$')).join(' ')}
${Object.entries(env)
  .map(([name, value]) => `Environment=${quoted(`${name}=${value}`)}`)
  .join('\n')}
# The runner exits with 0 when it has nothing left to do.
Restart=on-failure
RestartSec=5
# Runs outlive the runner, and one that runs out of memory does not take it along.
KillMode=process
OOMPolicy=continue

[Install]
WantedBy=${TARGET}
`;
}

export const systemd: ServiceManager = {
  kind: 'systemd user unit',
  fileOf: unitFile,

  async install(service) {
    if ((await systemctl('--version'))?.isMissing) {
      throw new OffstageError(
        'unavailable',
        'This system has no systemd. Have something else, such as an @reboot line in your crontab, call: offstage -C WORKSPACE runner start',
      );
    }
    const link = enablingLink(service.name);
    fs.mkdirSync(path.dirname(link), { recursive: true });
    fs.writeFileSync(unitFile(service), systemdUnit(service));
    fs.rmSync(link, { force: true });
    fs.symlinkSync(unitFile(service), link);

    const failure = (await systemctl('daemon-reload')) ?? (await systemctl('start', unitName(service.name)));
    if (failure)
      return [`The unit is enabled for your next login, but systemd could not start it now: ${failure.message}`];
    if (fs.existsSync(`/var/lib/systemd/linger/${os.userInfo().username}`)) return [];
    return [
      'systemd ends your units and their runs when you log out. To keep them, and start at boot: loginctl enable-linger',
    ];
  },

  async uninstall(service) {
    // These fail only where the user's manager is not running, and then neither is the unit.
    await systemctl('stop', unitName(service.name));
    for (const file of [enablingLink(service.name), unitFile(service)]) fs.rmSync(file, { force: true });
    await systemctl('daemon-reload');
  },
};
