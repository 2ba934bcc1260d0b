import path from 'node:path';
import { defineConfig } from 'vitest/config';
import { editor } from '../vitest.config.mts';

export default defineConfig({
  root: path.resolve(import.meta.dirname, '../..'),
  test: { ...editor.test, include: ['test/screenshots/take.ts'] },
});
