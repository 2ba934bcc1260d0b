export { DamagedDatabaseError, isDamage, NewerDatabaseError } from './database';
export { environmentKey, type Variables } from './environments';
export { SqliteStore } from './sqlite-store';
