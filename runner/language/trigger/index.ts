export type { Trigger } from '../../time';
export { cronFieldAt, daylightSavingNotes, triggerCompletions, zoneOfTrigger } from './assist';
export type { CronFieldInfo, TriggerWord } from './assist';
export { describeTrigger } from './describe';
export { closestZone } from './modifiers';
export { parseTrigger, scheduleOf, triggerFrom, type ParsedTrigger, type TriggerOptions } from './parse';
