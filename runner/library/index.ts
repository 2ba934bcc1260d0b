export { STOP } from '../executors/function';
export { OptionError } from '../language/options';
export { OffstageError, type ErrorCode } from '../protocol/errors';
export { SystemClock, VirtualClock, type Clock, type Duration, type Instant, type NumberWords } from '../time';
export { Scheduler } from './scheduler';
export { trigger, type Trigger, type TriggerLike, type TriggerOptions, type TriggerRule } from './trigger';
export type * from './types';
