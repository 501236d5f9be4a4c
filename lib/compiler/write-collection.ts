import type { CollectionPipe } from '../pipes/collection.pipe.js';
import { areDistinct } from '../pipes/matching.js';
import type { Pair } from '../pipes/pair.js';
import { type Code, js, member } from './code.js';
import type { Unit } from './unit.js';
import { ENTITY, inlinePair, isDto, isInline, set, type WriteSite } from './write-parts.js';

/** An item's key, as expressions on `item` and on the stored `entity`. */
interface Key {
  readonly ofItem: Code;
  readonly ofEntity: Code;
}

const ITEM = js`item`;

/** Inlines the two common cases: every item is new, or the items arrive as they are stored. */
export function writeCollection({ step, route }: CollectionPipe, site: WriteSite): Code | undefined {
  const { unit } = site;
  if (!isInline(step, unit) || (step.visible ?? step.wanted ?? step.matcher) || step.matchBy.length > 1)
    return undefined;
  const pair = inlinePair(route);
  if (pair === undefined) return undefined;
  const key = step.matchBy.length > 0 ? plainKey(step.matchBy[0], pair, unit) : undefined;
  if (key === undefined && (step.matchBy.length > 0 || !site.fresh)) return undefined;
  if (site.fresh && step.entityContainer) return undefined;

  const { name } = step.path.hops[0];
  const items = unit.ref(pair, 'pair');
  const [fits, check, write] = site.fresh
    ? [
        js`(old == null || (Array.isArray(old) && old.length === 0))`,
        js`if (key == null) continue;\n${step.rejectUnknown ? js`break inline;` : js``}`,
        js`const created = new Array(value.length);
          ${unit.forEachItem(js`value`, js`created[index] = ${items}.create(value[index], run);`)}
          value = created;
          if (old != null) for (const item of created) old.push(item);
          else ${set(ENTITY, name, unit)}`,
      ]
    : [
        js`Array.isArray(old) && old.length === value.length`,
        js`const entity = old[i];
          if (entity?.constructor !== ${unit.ref(pair.plan.entityClass, 'Entity')} || ${key?.ofEntity ?? []} !== key) break inline;`,
        unit.forEachItem(js`value`, js`${items}.update(value[index], run, old[index]);`),
      ];

  return js`old = ${member(ENTITY, name)};
    done: {
      inline: if (Array.isArray(value) && value.length <= run.environment.limits.maxItems && ${fits}) {
        ${checkItems(pair, key, check, unit)}
        ${write}
        break done;
      }
      ${site.general}
    }`;
}

/** Leaves to the pipe whatever is unusual, before anything is written. Ascending keys are distinct for free. */
function checkItems(pair: Pair, key: Key | undefined, check: Code, unit: Unit): Code {
  const checkKey =
    key &&
    js`const key = ${key.ofItem};
      ${check}
      if (typeof key !== 'string' && !Number.isFinite(key)) break inline;
      if (last !== undefined && !(typeof last === typeof key && last < key)) ascending = false;
      last = key;`;
  const distinct =
    key &&
    js`if (!ascending && !${unit.ref(areDistinct, 'areDistinct')}(value.map((item) => ${key.ofItem}))) break inline;`;
  return js`let last, ascending = true;
    for (let i = 0; i < value.length; i++) {
      const item = value[i];
      if (!(${isDto(ITEM, pair, unit)})) break inline;
      ${checkKey ?? []}
    }
    ${distinct ?? []}`;
}

function plainKey(name: string, pair: Pair, unit: Unit): Key | undefined {
  const step = pair.pipes.get(name)?.step;
  if (step?.kind !== 'value' || step.converter || step.path.hops.length > 1 || !unit.head(step, pair).direct)
    return undefined;
  const ofItem = unit.field(ITEM, step, pair);
  return ofItem && { ofItem, ofEntity: member(ENTITY, step.path.hops[0].name) };
}
