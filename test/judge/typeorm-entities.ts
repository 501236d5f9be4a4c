import { typeOrm } from 'nestjs-geda/typeorm';
import * as orm from 'typeorm';
import { createDatabase } from '../orm/typeorm-database.js';
import { dialect } from '../support/database-server.js';
import { foreignKeyOf, keyDefaultOf, KEYS, slugOf, toOnesOf } from './schema.js';
import { joinSidesOf } from './tables.js';
import { entityClass } from './entity-class.js';

const TYPES = {
  int: 'int',
  text: 'varchar',
  decimal: 'decimal',
  day: 'date',
  json: { sqlite: 'simple-json', postgres: 'jsonb', mariadb: 'json' }[dialect],
};
const CASCADES = { all: true, none: false, insert: ['insert'] };
const ORPHANS = { delete: 'delete', soft: 'soft-delete', keep: 'disable' };

export const TYPEORM_CAN = {
  freezeColumns: true,
  keepOrphans: true,
  softDeleteOrphans: true,
  showRowsOfHiddenRows: true,
};

const joinColumnsOf = (relation) =>
  foreignKeyOf(relation).map(({ name, pointsAt }) => ({ name, referencedColumnName: pointsAt }));

/** TypeORM's classes and subscribers for a schema. Those of the schema before are forgotten. */
function typeOrmEntities({ tables }) {
  for (const list of Object.values(orm.getMetadataArgsStorage())) list.length = 0;
  const entities = {};
  const subscribers = [];

  for (const table of tables) {
    const { type, Address } = entityClass(table, (relation) => !relation.wrapped);
    const declare = (name, ...decorators) => decorators.forEach((it) => it(type.prototype, name, undefined));
    entities[table.name] = type;

    for (const { name, type: sql } of KEYS[table.key])
      declare(
        name,
        table.key === 'serial'
          ? orm.PrimaryGeneratedColumn()
          : orm.PrimaryColumn(TYPES[sql], { default: keyDefaultOf(table, { name }) }),
      );
    for (const {
      name,
      type: sql,
      required,
      hidden,
      frozen,
      default: usual,
      isDeclared: unique,
    } of table.columns) {
      const digits = sql === 'decimal' ? { precision: 10, scale: 2 } : {};
      declare(
        name,
        orm.Column(TYPES[sql], {
          nullable: !required,
          select: !hidden,
          update: !frozen,
          default: usual,
          unique,
          ...digits,
        }),
      );
    }
    if (table.address) {
      for (const name of ['city', 'zip'])
        orm.Column('varchar', { name: `address_${name}`, nullable: true })(Address.prototype, name);
      declare(
        'address',
        orm.Column(() => Address, { prefix: false }),
      );
    }
    if (table.version) declare('version', orm.VersionColumn({ type: 'int' }));
    if (table.softDelete) declare('deleted_at', orm.DeleteDateColumn());

    for (const relation of toOnesOf(table)) {
      const { name, target, list, nullable, wrapped: lazy, eager } = relation;
      const options: any = {
        nullable,
        lazy,
        eager: eager && !lazy,
        cascade: CASCADES[relation.cascade],
        orphanedRowAction: ORPHANS[list?.orphans],
      };
      const related = () => entities[target.name];
      const decorator = relation.exclusive
        ? orm.OneToOne(related, options)
        : orm.ManyToOne(related, list?.name, options);
      declare(name, decorator, orm.JoinColumn(joinColumnsOf(relation)));
      const [column] = foreignKeyOf(relation);
      if (list && table.key === 'inParent') declare(column.name, orm.PrimaryColumn(TYPES[column.type]));
      else if (relation.beside) declare(column.name, orm.Column(TYPES[column.type], { nullable }));
    }
    for (const relation of table.relations.filter(({ kind }) => kind !== 'one')) {
      const related = () => entities[relation.target.name];
      const options = { cascade: CASCADES[relation.cascade] };
      const [joinColumns, inverseJoinColumns] = joinSidesOf(table, relation).map(joinColumnsOf);
      if (relation.kind === 'many') declare(relation.name, orm.OneToMany(related, 'parent', options));
      else
        declare(
          relation.name,
          orm.ManyToMany(related, options),
          orm.JoinTable({ name: relation.table, joinColumns, inverseJoinColumns }),
        );
    }

    if (table.listener) declare('slug', orm.Column('varchar', { nullable: true }));
    if (table.listener === 'method') declare('makeSlug', orm.BeforeInsert(), orm.BeforeUpdate());
    if (table.listener === 'subscriber') {
      // A child that is only linked or unlinked comes with no entity.
      const listen = ({ entity }) => void (entity?.title !== undefined && (entity.slug = slugOf(entity)));
      subscribers.push({ listenTo: () => type, beforeInsert: listen, beforeUpdate: listen });
    }
    orm.Entity(table.name)(type);
  }
  return { entities, subscribers };
}

/** A database with no tables yet, and the classes for a schema. */
export async function openTypeOrm(schema) {
  const { entities, subscribers } = typeOrmEntities(schema);
  const options = { synchronize: false, entitySkipConstructor: !schema.constructsOnLoad };
  const database = createDatabase(Object.values(entities), options);
  await database.open();
  const { dataSource } = database;
  dataSource.subscribers.push(...subscribers);
  return { ...database, entities };
}

export const TYPEORM = {
  can: TYPEORM_CAN,
  async open(schema) {
    const database = await openTypeOrm(schema);
    return { ...database, plugin: typeOrm(database.dataSource) };
  },
};
