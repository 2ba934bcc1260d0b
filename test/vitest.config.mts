import path from 'node:path';
import { defineConfig } from 'vitest/config';

// The time limits only end a test that hangs. Speed is the benchmark's business.
const suite = (name, options = {}) => ({
  test: {
    name,
    include: [`test/${name}/**/*.test.ts`],
    testTimeout: 120_000,
    hookTimeout: 120_000,
    expect: { poll: { timeout: 60_000, interval: 25 } },
    ...options,
  },
});

// An editor is heavy, so they run one at a time, after everything else.
export const editor = suite('editor', {
  globalSetup: 'test/support/editor/install.ts',
  fileParallelism: false,
  sequence: { groupOrder: 1 },
  testTimeout: 240_000,
  hookTimeout: 240_000,
});

export default defineConfig({
  root: path.resolve(import.meta.dirname, '..'),
  test: { projects: [suite('unit'), suite('integration'), suite('slurm'), editor] },
});
