import { Cascade, EntitySchema } from '@mikro-orm/core';
import { mikroOrm } from 'nestjs-geda/mikro-orm';
import { createDatabase } from '../orm/mikro-orm-database.js';
import { entityClass } from './entity-class.js';
import { foreignKeyOf, keyDefaultOf, KEYS, toOnesOf } from './schema.js';
import { joinSidesOf } from './tables.js';

const TYPES = { int: 'integer', text: 'string', decimal: 'decimal', day: 'date', json: 'json' };
const CASCADES = { all: [Cascade.PERSIST], insert: [Cascade.PERSIST], none: [] };

export const MIKRO_ORM_CAN = {};

const defaultTo = (value) => (value === undefined ? {} : { default: value });
const columnsOf = (relation) => foreignKeyOf(relation).map(({ name }) => name);

/** MikroORM's classes, schemas and subscribers for a schema. */
function mikroOrmEntities({ tables, softDelete }) {
  const entities = {};
  const [schemas, subscribers] = [[], []];

  for (const table of tables) {
    const { type, Address } = entityClass(table, () => true);
    const properties: any = {};
    entities[table.name] = type;

    for (const relation of toOnesOf(table)) {
      const { name, target, list, nullable, beside } = relation;
      properties[name] = {
        kind: relation.exclusive ? '1:1' : 'm:1',
        entity: () => entities[target.name],
        fieldNames: columnsOf(relation),
        nullable,
        cascade: CASCADES[relation.cascade],
        ...(relation.exclusive && { owner: true }),
        ...(list && { inversedBy: list.name, primary: table.key === 'inParent' }),
        ...(relation.wrapped && { ref: true }),
        ...(relation.eager && { eager: true }),
        ...(beside === 'columnRules' && { persist: false }),
      };
      const [column] = foreignKeyOf(relation);
      if (beside)
        properties[column.name] = { type: TYPES[column.type], nullable, persist: beside === 'columnRules' };
    }
    for (const { name, type: sql } of KEYS[table.key])
      properties[name] = {
        type: TYPES[sql],
        primary: true,
        autoincrement: table.key === 'serial',
        ...defaultTo(keyDefaultOf(table, { name })),
      };
    for (const { name, type: sql, required, hidden, default: usual, isDeclared: unique } of table.columns) {
      const digits = sql === 'decimal' ? { precision: 10, scale: 2 } : {};
      properties[name] = {
        type: TYPES[sql],
        nullable: !required,
        lazy: hidden,
        ...defaultTo(usual),
        unique,
        ...digits,
      };
    }
    if (table.address) {
      const text = () => ({ type: 'string', nullable: true });
      schemas.push(
        new EntitySchema<any>({
          class: Address,
          embeddable: true,
          properties: { city: text(), zip: text() },
        }),
      );
      properties.address = { kind: 'embedded', entity: () => Address, nullable: true };
    }
    if (table.version) properties.version = { type: 'integer', version: true };
    if (table.softDelete) properties.deleted_at = { type: 'datetime', nullable: true };
    if (table.listener) properties.slug = { type: 'string', nullable: true };

    for (const relation of table.relations.filter(({ kind }) => kind !== 'one')) {
      const [joinColumns, inverseJoinColumns] = joinSidesOf(table, relation).map(columnsOf);
      properties[relation.name] = {
        entity: () => entities[relation.target.name],
        cascade: CASCADES[relation.cascade],
        ...(relation.kind === 'many'
          ? { kind: '1:m', mappedBy: 'parent', orphanRemoval: relation.orphans === 'delete' }
          : { kind: 'm:n', owner: true, pivotTable: relation.table, joinColumns, inverseJoinColumns }),
      };
    }

    const listen = ({ entity }) => entity.makeSlug();
    if (table.listener === 'subscriber')
      subscribers.push({ getSubscribedEntities: () => [type], beforeCreate: listen, beforeUpdate: listen });
    schemas.push(
      new EntitySchema<any>({
        class: type,
        tableName: table.name,
        properties,
        hooks: table.listener === 'method' ? { beforeCreate: ['makeSlug'], beforeUpdate: ['makeSlug'] } : {},
        filters:
          table.softDelete && !softDelete
            ? { present: { name: 'present', cond: { deleted_at: null }, default: true } }
            : {},
      }),
    );
  }
  return { entities, schemas, subscribers };
}

/** A database with no tables yet, and the classes for a schema. */
export async function openMikroOrm(schema) {
  const { entities, schemas, subscribers } = mikroOrmEntities(schema);
  const database = createDatabase(schemas, {
    synchronize: false,
    subscribers,
    forceEntityConstructor: !schema.constructsOnLoad,
    loadStrategy: ['joined', 'select-in', 'balanced'][schema.variant],
  });
  await database.open();
  return { ...database, entities };
}

export const MIKRO_ORM = {
  can: MIKRO_ORM_CAN,
  async open(schema) {
    const database = await openMikroOrm(schema);
    return { ...database, plugin: mikroOrm(database.orm.em, { softDelete: schema.softDelete }) };
  },
};
