import { typeOrm } from 'nestjs-geda/typeorm';
import { Column, Entity, EntitySchema, Index, PrimaryColumn } from 'typeorm';
import { describeEveryColumn } from '../columns/every-column.js';
import { dialect } from '../support/database-server.js';
import { createDatabase } from './typeorm-database.js';

const CLASSES = { String, Number, Boolean, Date };
const orNull = (convert) => (value) => (value == null ? value : convert(value));

function optionsOf({ type, options: { members, base, to, from, ...options } }): any {
  if (type === 'custom') return { type: base, transformer: { to: orNull(to), from: orNull(from) } };
  return { type: CLASSES[type] ?? type, enum: members, ...options };
}

const { driver } = createDatabase([]).dataSource;
const isKnown = ({ type }) =>
  type in CLASSES || /^(simple-|custom|uuid)/.test(type) || driver.supportedDataTypes.includes(type);

@Entity('invoice')
@Index(['code'], { unique: true, where: "kind = 'sale'" })
class Invoice {
  @PrimaryColumn('integer') id;
  @Column('varchar') kind;
  @Column('varchar', { nullable: true }) code;
  @Column('integer') net;
  @Column(dialect === 'postgres' ? 'jsonb' : 'json') terms;
  @Column('integer', { generatedType: 'STORED', asExpression: 'net * 2' }) gross;
}
if (dialect === 'postgres')
  Column('integer', { generated: 'identity', generatedIdentity: 'ALWAYS' })(Invoice.prototype, 'serial');

await describeEveryColumn('typeorm', {
  allTypes: () => [...driver.supportedDataTypes, 'simple-array', 'simple-json', 'simple-enum'] as string[],
  typesOf: ({ type }) => [type],
  async open(columns) {
    const entities = { invoice: Invoice };
    const entity = (name, definition) => {
      entities[name] = { [name]: class {} }[name];
      return new EntitySchema({ name, tableName: name, target: entities[name], ...definition });
    };
    const specimen = entity('specimen', {
      columns: {
        id: { type: 'integer', primary: true },
        ...Object.fromEntries(
          columns.filter(isKnown).map((it) => [it.name, { ...optionsOf(it), nullable: true }]),
        ),
      },
    });
    const keyed = columns
      .filter((it) => it.isKey && isKnown(it))
      .map((column) =>
        entity(column.name, {
          columns: { id: { ...optionsOf(column), primary: true }, note: { type: 'text', nullable: true } },
          relations: {
            parent: { type: 'many-to-one', target: column.name, inverseSide: 'children' },
            children: { type: 'one-to-many', target: column.name, inverseSide: 'parent' },
          },
        }),
      );
    const [id, kind, integer] = [
      { type: 'integer', primary: true },
      { type: 'varchar' },
      { type: 'integer' },
    ];
    const views = [
      entity('invoice_tax', { type: 'view', columns: { id, kind, tax: integer } }),
      entity('kind_count', { type: 'view', columns: { kind, total: integer } }),
    ];
    const database = createDatabase([specimen, ...keyed, Invoice, ...views], {
      synchronize: false,
      ...(dialect === 'mariadb' && { charset: 'utf8mb4' }),
    });
    await database.open();
    return { ...database, entities, kindIs: (kind) => ({ kind }), plugin: typeOrm(database.dataSource) };
  },
});
