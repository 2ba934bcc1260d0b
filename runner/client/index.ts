export { attemptFiles, type AttemptFiles } from '../system/layout';
export type { Connection } from './connection';
export { submitterEnvironment } from './environment';
export { connectIfRunning, connectOrStart, type LaunchOptions } from './launch';
export { RunnerLink, type Health, type LinkEvents } from './link';
export { findWorkspace, hasState, realFolder, runnerLogFile } from './workspace';
