import type { CollectionPipe } from '../pipes/collection.pipe.js';
import { areDistinct, matchByKey, NEW } from '../pipes/matching.js';
import type { Pair } from '../pipes/pair.js';
import { relationOf } from '../plan/property.js';
import { type Code, js, member } from './code.js';
import type { Unit } from './unit.js';
import { ENTITY, inlinePair, isDto, isInline, set, type WriteSite } from './write-parts.js';

/** An item's key, as an expression. */
interface Key {
  ofItem(item: Code): Code;
  ofEntity(entity: Code): Code;
}

const ITEM = js`item`;

/** Inlines arrays of one class whose items have plain keys. Whatever is unusual goes to the pipe, before any write. */
export function writeCollection(pipe: CollectionPipe, site: WriteSite): Code | undefined {
  const { step, route } = pipe;
  const { unit, fresh } = site;
  const filtered = step.visible ?? step.wanted ?? step.matcher;
  const pair = isInline(step, unit) && !filtered && step.matchBy.length <= 1 ? inlinePair(route) : undefined;
  if (pair === undefined) return undefined;
  const key = step.matchBy.length > 0 ? plainKey(step.matchBy[0], pair, unit) : undefined;
  if (key === undefined && step.matchBy.length > 0) return undefined;
  const body = fresh ? createItems(pipe, pair, key, unit) : key && updateItems(pipe, pair, key, unit);
  return (
    body &&
    js`old = ${member(ENTITY, step.path.hops[0].name)};
    done: {
      inline: if (Array.isArray(value) && value.length <= run.environment.limits.maxItems) {
        ${body}
        break done;
      }
      ${site.general}
    }`
  );
}

function createItems(
  { step }: CollectionPipe,
  pair: Pair,
  key: Key | undefined,
  unit: Unit,
): Code | undefined {
  if (step.entityContainer) return undefined;
  return js`if (old != null && !(Array.isArray(old) && old.length === 0)) break inline;
    ${checkItems(pair, key, step.rejectUnknown || relationOf(unit.head(step)) ? js`if (key != null) break inline;` : js``, unit)}
    ${key ? js`if (!ascending && !${unit.ref(areDistinct, 'areDistinct')}(value.map((item) => ${key.ofItem(ITEM)}))) break inline;` : []}
    const created = new Array(value.length);
    ${unit.forEachItem(js`value`, js`created[index] = ${unit.ref(pair, 'pair')}.create(value[index], run);`)}
    value = created;
    if (old != null) for (const item of created) old.push(item);
    else ${set(ENTITY, step.path.hops[0].name, unit)}`;
}

/** Items that arrive as they are stored need no matching, and leave the container as it is. */
function updateItems(pipe: CollectionPipe, pair: Pair, key: Key, unit: Unit): Code {
  const { where, rejectUnknown } = pipe.step;
  const items = unit.ref(pair, 'pair');
  const rules = unit.ref({ where, rejectUnknown, segments: undefined }, 'rules');
  const writeItem = js`const match = matches[index];
    results[index] = match === ${NEW} ? ${items}.create(value[index], run) : ${items}.update(value[index], run, old[match]);`;
  const noteKey = js`keys[i] = key;
    if (aligned && (key == null || key !== storedKeys[i])) aligned = false;`;
  return js`if (!Array.isArray(old)) break inline;
    const keys = new Array(value.length), storedKeys = new Array(old.length);
    for (let i = 0; i < storedKeys.length; i++) {
      const stored = old[i];
      if (stored?.constructor !== ${unit.ref(pair.plan.entityClass, 'Entity')}) break inline;
      if ((storedKeys[i] = ${key.ofEntity(js`stored`)}) === undefined) break inline;
    }
    let aligned = old.length === value.length;
    ${checkItems(pair, key, noteKey, unit)}
    if (aligned && (ascending || ${unit.ref(areDistinct, 'areDistinct')}(keys))) {
      ${unit.forEachItem(js`value`, js`${items}.update(value[index], run, old[index]);`)}
      break done;
    }
    const matches = ${unit.ref(matchByKey, 'matchByKey')}(keys, storedKeys, ${rules});
    const place = { owner: entity, property: ${unit.ref(unit.head(pipe.step), 'property')}, fresh: false };
    ${unit.ref(pipe, 'pipe')}.guard(value, old, matches, place, run);
    const results = new Array(value.length);
    ${unit.forEachItem(js`value`, writeItem)}
    ${unit.ref(pipe, 'pipe')}.commit({ stored: old, matches, results, segments: undefined }, old, place, run);`;
}

/** Checks each item and its key, running `onKey` for it, and notes whether the keys ascend. */
function checkItems(pair: Pair, key: Key | undefined, onKey: Code, unit: Unit): Code {
  const checkKey =
    key &&
    js`const key = ${key.ofItem(ITEM)};
      ${onKey}
      if (key == null) continue;
      if (typeof key !== 'string' && !Number.isFinite(key)) break inline;
      if (last !== undefined && !(typeof last === typeof key && last < key)) ascending = false;
      last = key;`;
  return js`let last, ascending = true;
    for (let i = 0; i < value.length; i++) {
      const item = value[i];
      if (!(${isDto(ITEM, pair, unit)})) break inline;
      ${checkKey ?? []}
    }`;
}

function plainKey(name: string, pair: Pair, unit: Unit): Key | undefined {
  const step = pair.pipes.get(name)?.step;
  if (step?.kind !== 'value' || step.converter || step.path.hops.length > 1 || !unit.head(step, pair).direct)
    return undefined;
  if (unit.field(ITEM, step, pair) === undefined) return undefined;
  return {
    ofItem: (item) => member(item, name),
    ofEntity: (entity) => member(entity, step.path.hops[0].name),
  };
}
