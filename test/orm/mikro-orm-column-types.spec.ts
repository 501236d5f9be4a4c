import { EntitySchema, Type, types } from '@mikro-orm/core';
import { mikroOrm } from 'nestjs-geda/mikro-orm';
import { describeEveryColumn } from '../columns/every-column.js';
import { dialect } from '../support/database-server.js';
import { createDatabase } from './mikro-orm-database.js';

function customType(sql, { to, from }) {
  class CustomType extends Type<any, any> {
    override convertToDatabaseValue = (value) => (value == null ? value : to(value));
    override convertToJSValue = (value) => (value == null ? value : from(value));
    override getColumnType = () => sql;
  }
  return new CustomType();
}

function optionsOf({ type, sql, options: { members, mode, byName, noKey: _, ...options } }): any {
  if (type === 'custom') return { type: customType(sql, options as any) };
  if (members)
    return {
      type: type === 'enum' ? 'string' : 'string[]',
      enum: true,
      items: members,
      ...(type === 'enumArray' && { array: true }),
    };
  if (type === 'unknown') return { type: types.unknown, columnType: sql };
  return { type: mode ? new types[type](mode) : byName ? type : types[type], ...options };
}

await describeEveryColumn('mikroOrm', {
  // A type that is given by its name may convert less than its class does. By name, bytes on libSQL are an
  // ArrayBuffer, of which MikroORM cannot tell one key from another.
  variantsOf: ({ type, options }) =>
    type in types && type !== 'unknown' && !options.mode && !options.members
      ? [{ byName: 'by name', noKey: type === 'blob' && dialect === 'sqlite' }]
      : [],
  allTypes: () => Object.keys(types),
  typesOf: ({ type }) => [type],
  async open(columns) {
    const entities = {};
    const entity = (name, properties, options?) => {
      entities[name] = { [name]: class {} }[name];
      return new EntitySchema({ class: entities[name], tableName: name, properties, ...options });
    };
    const specimen = entity('specimen', {
      id: { type: 'integer', primary: true, autoincrement: false },
      ...Object.fromEntries(columns.map((it) => [it.name, { ...optionsOf(it), nullable: true }])),
    });
    const keyed = columns
      .filter(({ isKey }) => isKey)
      .map((column) => {
        const entityOfKey = () => entities[column.name];
        return entity(column.name, {
          id: { unsigned: false, ...optionsOf(column), primary: true, autoincrement: false },
          note: { type: 'text', nullable: true },
          parent: { kind: 'm:1', entity: entityOfKey, nullable: true, fieldName: 'parentId' },
          children: { kind: '1:m', entity: entityOfKey, mappedBy: 'parent' },
        });
      });
    const [kind, integer] = [{ type: 'string' }, { type: 'integer' }];
    const partial = "create unique index sale_code on invoice (code) where kind = 'sale'";
    const invoice = entity(
      'invoice',
      {
        id: { ...integer, primary: true, autoincrement: false },
        ...{ kind, code: { ...kind, nullable: true }, net: integer, terms: { type: 'json' } },
        gross: { ...integer, generated: '(net * 2) stored' },
        ...(dialect === 'postgres' && { serial: { ...integer, generated: 'identity' } }),
      },
      { uniques: [{ properties: ['code'], expression: partial }] },
    );
    const views = [
      entity('invoice_tax', { id: integer, kind, tax: integer }, { expression: 'select * from invoice_tax' }),
      entity('kind_peak', { kind, total: integer }, { expression: 'select * from kind_peak' }),
    ];
    const database = createDatabase([specimen, ...keyed, invoice, ...views], {
      synchronize: false,
      forceUtcTimezone: true,
    });
    await database.open();
    return { ...database, entities, kindIs: (kind) => ({ kind }), plugin: mikroOrm(database.orm.em) };
  },
});
