export { type EntityOf, entityOf } from './entity-of.js';
export { drizzleOrm } from './plugin.js';
