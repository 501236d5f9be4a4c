import { Collection, EntitySchema as MikroSchema, MikroORM } from '@mikro-orm/libsql';
import type { OrmPlugin } from 'nestjs-geda';
import { mikroOrm } from 'nestjs-geda/mikro-orm';
import { typeOrm } from 'nestjs-geda/typeorm';
import { DataSource, EntitySchema } from 'typeorm';

export type Type<T = object> = new () => T;
export type Row = Record<string, unknown>;

/** An entity, as far as both ORMs need to know it. Its key is `id`. */
export interface Table {
  readonly type: Type;
  readonly columns: Readonly<Record<string, 'integer' | 'text' | 'datetime'>>;
  readonly references?: Readonly<Record<string, Type>>;
  /** Its one list, whose items have an `owner`. */
  readonly list?: { readonly name: string; readonly type: Type };
}

export interface Loaded {
  readonly orm: OrmPlugin | undefined;
  /** All the rows of a table, with their references and lists. */
  readonly rowsOf: <T>(type: Type<T>) => Promise<T[]>;
  readonly close?: () => Promise<void>;
}

/** Where entities come from, and what hand-written code has to do with their lists. */
export interface Storage {
  /** What a list starts as. */
  readonly newList: (owner: object) => never;
  readonly itemsOf: <T>(list: T[]) => T[];
  /** Gives what the property should hold. */
  readonly withItems: <T>(list: T[], items: T[]) => T[];
  /** Stores the rows, whose references are keys. */
  readonly load: (tables: readonly Table[], rows: ReadonlyMap<Type, Row[]>) => Promise<Loaded>;
}

const ARRAYS: Omit<Storage, 'load'> = {
  newList: () => undefined as never,
  itemsOf: (list) => list,
  withItems: (_list, items) => items,
};

const mapValues = <T, U>(
  record: Readonly<Record<string, T>>,
  map: (value: T, name: string) => U,
): Record<string, U> =>
  Object.fromEntries(Object.entries(record).map(([name, value]) => [name, map(value, name)]));

/** The references of a table and of its list's items, with the list itself. */
function relationsOf({ references = {}, list }: Table, tables: readonly Table[]): string[] {
  const items = tables.find(({ type }) => type === list?.type);
  const below = items ? relationsOf(items, tables).map((name) => `${list?.name}.${name}`) : [];
  return [
    ...Object.keys(references).filter((name) => name !== 'owner'),
    ...(list ? [list.name] : []),
    ...below,
  ];
}

const tableOf = (tables: readonly Table[], wanted: unknown): Table =>
  tables.find(({ type }) => type === wanted) as Table;

const typeOrmStorage: Storage = {
  ...ARRAYS,
  async load(tables, rows) {
    const entities = tables.map(({ type, columns, references = {}, list }) => {
      const toMany = list && {
        type: 'one-to-many',
        target: list.type.name,
        inverseSide: 'owner',
        cascade: true,
      };
      return new EntitySchema({
        name: type.name,
        target: type,
        columns: mapValues(columns, (sql, name) => ({ type: sql, primary: name === 'id' })),
        relations: {
          ...mapValues(references, (target) => ({ type: 'many-to-one', target: target.name })),
          ...(list && { [list.name]: toMany }),
        },
      } as never);
    });
    const source = await new DataSource({ type: 'sqljs', entities, synchronize: true }).initialize();
    for (const { type } of tables) await source.manager.insert(type, rows.get(type) as object[]);
    const nested = (paths: string[]): Row =>
      Object.fromEntries(
        paths
          .filter((path) => !path.includes('.'))
          .map((name) => {
            const below = paths
              .filter((path) => path.startsWith(`${name}.`))
              .map((path) => path.split('.')[1]);
            return [name, below.length === 0 || nested(below)];
          }),
      );
    return {
      orm: typeOrm(source),
      rowsOf: (type) =>
        source.manager.find(type as Type, {
          relations: nested(relationsOf(tableOf(tables, type), tables)),
        }) as never,
    };
  },
};

const mikroOrmStorage: Storage = {
  newList: (owner) => new Collection(owner) as never,
  itemsOf: (list) => (list as unknown as Collection<object>).getItems() as never,
  withItems: (list, items) => ((list as unknown as Collection<object>).set(items as object[]), list),
  async load(tables, rows) {
    const entities = tables.map(({ type, columns, references = {}, list }) => {
      const toMany = list && { kind: '1:m', entity: list.type.name, mappedBy: 'owner', orphanRemoval: true };
      const properties = {
        ...mapValues(columns, (sql, name) => ({ type: sql, primary: name === 'id' })),
        ...mapValues(references, (target) => ({ kind: 'm:1', entity: target.name })),
        ...(list && { [list.name]: toMany }),
      };
      return new MikroSchema({ class: type, properties } as never);
    });
    const orm = await MikroORM.init({ entities, dbName: ':memory:' });
    await orm.schema.createSchema();
    const em = orm.em.fork();
    for (const { type } of tables) await em.insertMany(type, rows.get(type) as object[]);
    return {
      orm: mikroOrm(em),
      close: () => orm.close(),
      rowsOf: (type) =>
        em.findAll(type as Type, { populate: relationsOf(tableOf(tables, type), tables) as never }) as never,
    };
  },
};

/** Objects of no class, as Prisma and Drizzle give them. */
const plainStorage: Storage = {
  ...ARRAYS,
  load(tables, rows) {
    const joined = (table: Table, row: Row): Row => {
      const own = Object.fromEntries(Object.entries(row).filter(([name]) => name !== 'owner'));
      for (const [name, type] of Object.entries(table.references ?? {}))
        if (name !== 'owner') own[name] = { ...rows.get(type)?.find(({ id }) => id === row[name]) };
      if (table.list === undefined) return { ...own };
      const { name, type } = table.list;
      const items = rows.get(type)?.filter(({ owner }) => owner === row.id);
      return { ...own, [name]: items?.map((item) => joined(tableOf(tables, type), item)) };
    };
    const rowsOf = (type: Type<unknown>): Promise<never> =>
      Promise.resolve(rows.get(type as Type)?.map((row) => joined(tableOf(tables, type), row)) as never);
    return Promise.resolve({ orm: undefined, rowsOf });
  },
};

export const STORAGES = { TypeORM: typeOrmStorage, MikroORM: mikroOrmStorage, 'plain rows': plainStorage };

/** A model is imported once for each storage, so that its hand-written code only ever sees one kind of object. */
export function storageNamedBy(url: string): Storage & { readonly plain: boolean } {
  const name = new URL(url).searchParams.get('on') as keyof typeof STORAGES;
  return { ...STORAGES[name], plain: name === 'plain rows' };
}
