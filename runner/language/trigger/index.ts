export { upcoming, type Trigger } from '../../time';
export { cronFieldAt, triggerCompletions } from './assist';
export { daylightSavingNotes, zoneOfTrigger } from './daylight-saving';
export { describeTrigger } from './describe';
export { closestZone } from './modifiers';
export { parseTrigger, scheduleOf, triggerFrom } from './parse';
