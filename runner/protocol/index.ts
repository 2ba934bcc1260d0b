export type { Progress, Usage } from '../engine/executor';
export type * from '../engine/spec';
export type * from '../engine/views';
export * from './errors';
export type * from './requests';
export * from './views';
