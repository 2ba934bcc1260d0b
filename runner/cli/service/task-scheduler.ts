import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { OffstageError } from '../../protocol';
import { failureOf, xmlText, type Service, type ServiceManager } from './service';

const taskFile = ({ folder }: { folder: string }): string => path.join(folder, 'task.xml');

/** Windows paths hold no quotes, but a backslash before the closing one, as in `D:\`, would escape it. */
const quoted = (word: string): string => `"${word.replace(/\\+$/, '$&$&')}"`;

/**
 * `conhost --headless` keeps a console window from opening. By default a task would be stopped after three days or on
 * battery, and run at a low priority that its runs inherit. Naming the user makes it need no administrator.
 */
export function scheduledTask({ description, argv }: Service, user: string): string {
  return `<?xml version="1.0" encoding="UTF-16"?>
<Task version="1.2" xmlns="http://schemas.microsoft.com/windows/2004/02/mit/task">
  <RegistrationInfo><Description>${xmlText(description)}</Description></RegistrationInfo>
  <Triggers><LogonTrigger><UserId>${xmlText(user)}</UserId></LogonTrigger></Triggers>
  <Principals>
    <Principal id="User">
      <UserId>${xmlText(user)}</UserId>
      <LogonType>InteractiveToken</LogonType>
      <RunLevel>LeastPrivilege</RunLevel>
    </Principal>
  </Principals>
  <Settings>
    <MultipleInstancesPolicy>IgnoreNew</MultipleInstancesPolicy>
    <DisallowStartIfOnBatteries>false</DisallowStartIfOnBatteries>
    <StopIfGoingOnBatteries>false</StopIfGoingOnBatteries>
    <AllowHardTerminate>false</AllowHardTerminate>
    <ExecutionTimeLimit>PT0S</ExecutionTimeLimit>
    <Priority>5</Priority>
  </Settings>
  <Actions Context="User">
    <Exec>
      <Command>%SystemRoot%\\System32\\conhost.exe</Command>
      <Arguments>--headless ${xmlText(argv.map(quoted).join(' '))}</Arguments>
    </Exec>
  </Actions>
</Task>
`;
}

export const taskScheduler: ServiceManager = {
  kind: 'scheduled task',
  fileOf: taskFile,

  async install(service) {
    if ('ELECTRON_RUN_AS_NODE' in service.env)
      throw new OffstageError('unavailable', 'A scheduled task needs Node.js 20 or later on PATH. Install it first.');
    const user = [process.env.USERDOMAIN, os.userInfo().username].filter(Boolean).join('\\');
    const file = taskFile(service);
    fs.writeFileSync(file, `\ufeff${scheduledTask(service, user)}`, 'utf16le');
    const refusal = await failureOf('schtasks', '/Create', '/F', '/TN', service.name, '/XML', file);
    if (refusal) {
      fs.rmSync(file);
      throw new OffstageError('unavailable', `Task Scheduler refused the task: ${refusal.message}`);
    }
    const failure = await failureOf('schtasks', '/Run', '/TN', service.name);
    return failure
      ? [`The task is in place for your next login, but could not be started now: ${failure.message}`]
      : [];
  },

  async uninstall(service) {
    const exists = !(await failureOf('schtasks', '/Query', '/TN', service.name));
    const refusal = exists && (await failureOf('schtasks', '/Delete', '/F', '/TN', service.name));
    if (refusal) throw new OffstageError('unavailable', `Task Scheduler kept the task: ${refusal.message}`);
    fs.rmSync(taskFile(service), { force: true });
  },
};
