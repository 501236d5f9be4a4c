import { Dto, DtoCollection, DtoExists, DtoField, DtoProjection, DtoReference } from 'nestjs-geda/core';
import type { Dice } from '../properties/dice.js';
import { foreignKeyOf, KEYS } from './schema.js';

const TYPES = { decimal: [Number, String], day: [String, Date] };

/** A name that a filter can have. */
export interface Leaf {
  name: string;
  type: string;
  /** How it is bound, for the report of a failure. */
  binding: string;
  /** Whether it lies in or below a list. */
  isListed?: boolean;
  /** Whether it is a text column's own value, and no key of another row. */
  isSearchable?: boolean;
  /** Whether its value is in another row than the book's. */
  isRelated?: boolean;
}

/** Declares a read-only DTO for the books. Each list is bound once, so that it is clear which conditions share an item. */
export function mappingToList(schema, entities, dice: Dice, hasDays) {
  /** The names of the lists, from the book. */
  const lists = new Set<string>();

  function declare(table, depth, prefix): { type: any; leaves: Leaf[] } {
    const type = { [`${table.name}Dto`]: class {} }[`${table.name}Dto`];
    const leaves: Leaf[] = [];
    const field = (name, value, kind, more = {}) => {
      DtoField({ value, readOnly: true, types: TYPES[kind] })(type.prototype, name);
      leaves.push({ name, type: kind, binding: value, isSearchable: kind === 'text', ...more });
    };
    const bind = (name, decorator, ...below: Leaf[]) => {
      decorator(type.prototype, name);
      leaves.push(...below);
    };
    const nest = (name, target, more) => {
      const inner = declare(target, depth + 1, `${prefix}${name}.`);
      return [
        inner.type,
        inner.leaves.map((leaf) => ({ ...leaf, name: `${name}.${leaf.name}`, isRelated: true, ...more })),
      ] as const;
    };
    const columnsOf = ({ columns }) =>
      columns.filter((it) => it.type !== 'json' && (hasDays || it.type !== 'day'));

    for (const { name, type } of KEYS[table.key]) field(name, name, type);
    for (const { name, type } of columnsOf(table))
      if (name === 'title' || dice.oneIn(2)) field(dice.oneIn(4) ? `the_${name}` : name, name, type);
    if (table.address && dice.oneIn(2)) field('city', 'address.city', 'text');

    for (const relation of table.relations) {
      const { name, target } = relation;
      const [key, ...further] = target.key === 'inParent' ? [] : KEYS[target.key];
      const hasPlainKey = key !== undefined && further.length === 0;
      const column = dice.pick(...columnsOf(target));
      const form = dice.pick('keys', 'path', ...(depth < 2 ? ['nested', 'nested'] : []));
      if (relation.kind === 'one') {
        if (hasPlainKey && relation.beside && dice.oneIn(3))
          field(`${name}Key`, foreignKeyOf(relation)[0].name, key.type);
        else if (hasPlainKey && dice.oneIn(2))
          bind(`${name}Id`, DtoReference({ value: name, readOnly: true }), {
            name: `${name}Id`,
            type: key.type,
            binding: 'reference',
          });
        if (form === 'path')
          field(`${name}Shown`, `${name}.${column.name}`, column.type, { isRelated: true });
        if (form !== 'nested') continue;
        const [dto, below] = nest(name, target, {});
        bind(name, DtoField({ dto, readOnly: true }), ...below);
        continue;
      }
      lists.add(prefix + name);
      const path = relation.hasRows ? `${name}.${target.name}` : name;
      if (form === 'keys' && hasPlainKey) {
        bind(name, DtoReference({ value: path, many: true, readOnly: true }), {
          name,
          type: key.type,
          binding: 'ids',
          isListed: true,
        });
      } else if (form === 'nested' && !relation.hasRows) {
        const [dto, below] = nest(name, target, { isListed: true });
        bind(name, DtoCollection({ dto, readOnly: true }), ...below);
      } else {
        const [value, isSearchable] = [`${path}.${column.name}`, column.type === 'text'];
        bind(name, DtoProjection({ value, types: TYPES[column.type] }), {
          name,
          type: column.type,
          binding: value,
          isListed: true,
          isSearchable,
        });
      }
      if (dice.oneIn(2)) {
        const match = relation.hasRows || dice.oneIn(2) ? undefined : () => ({ title: 'news' });
        const binding = match ? 'exists with a match' : 'exists';
        bind(`has_${name}`, DtoExists(name, { match }), { name: `has_${name}`, type: 'boolean', binding });
      }
    }
    Dto(entities[table.name])(type);
    return { type, leaves };
  }
  return { ...declare(schema.root, 0, ''), lists };
}
