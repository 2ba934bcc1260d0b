export type { Clock } from './clock';
export * from './calendar';
export * from './duration';
export * from './numbers';
export * from './schedule';
export { SystemClock } from './system-clock';
export * from './units';
export { VirtualClock } from './virtual-clock';
export * from './zone';
