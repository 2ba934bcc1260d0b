import { onTestFinished } from 'vitest';
import { TestWorkspace } from './test-workspace';

export * from './test-workspace';

/** A `TestWorkspace` that lasts as long as the present test. */
export function createWorkspace(options) {
  const workspace = new TestWorkspace(options);
  onTestFinished(() => workspace.dispose());
  return workspace;
}
