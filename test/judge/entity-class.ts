import { json } from '../support/helpers.js';
import { slugOf, toOnesOf } from './schema.js';

/** A table's class, with its initial values, before any ORM knows it. `startsNull` picks relations that may. */
export function entityClass(table, startsNull) {
  const named = (name, type) => Object.defineProperty(type, 'name', { value: name });
  const name = table.name[0].toUpperCase() + table.name.slice(1);

  class Address {
    constructor() {
      if (table.address.initial) Object.assign(this, { zip: table.address.initial });
    }
  }

  class Entity {
    constructor() {
      for (const { name, initial } of table.columns) if (initial !== undefined) this[name] = json(initial);
      for (const relation of toOnesOf(table))
        if (relation.initialNull && startsNull(relation)) this[relation.name] = null;
      if (table.address?.initial) Object.assign(this, { address: new Address() });
    }

    makeSlug() {
      Object.assign(this, { slug: slugOf(this) });
    }
  }

  return { type: named(name, Entity), Address: named(`${name}Address`, Address) };
}
