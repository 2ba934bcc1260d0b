// Checks the syntax of the scripts.
import { execFileSync } from 'node:child_process';
import fs from 'node:fs';

for (const name of fs.readdirSync('scripts')) {
  execFileSync(process.execPath, ['--check', `scripts/${name}`], { stdio: 'inherit' });
  console.log(`ok  scripts/${name}`);
}
