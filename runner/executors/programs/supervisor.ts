/** The supervisor for systems without `sh`. */
import spawn from 'cross-spawn';
import fs from 'node:fs';
import { supervise } from './supervise';

void supervise(({ cwd, env, input }, { stdout, stderr }) => ({
  run: ({ program, args, verbatim }, started) =>
    new Promise((resolve, reject) => {
      const child = spawn(program, args, {
        cwd,
        env,
        stdio: [input ? fs.openSync(input, 'r') : 'ignore', stdout, stderr],
        windowsHide: true,
        windowsVerbatimArguments: verbatim,
      });
      child.on('error', reject).on('exit', (code, signal) => resolve(signal ?? code ?? 1));
      if (child.pid) started(child.pid);
    }),
}));
