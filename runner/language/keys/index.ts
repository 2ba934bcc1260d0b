export type { Draft, Field, Key } from './key';
export { PATTERN_MARKS, readVariableValue, type Reference } from './lists';
export { closestKey, keyNamed, KEYS } from './table';
export type { Reading, ValueKind } from './value-type';
