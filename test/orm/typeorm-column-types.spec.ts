import { typeOrm } from 'nestjs-geda/typeorm';
import {
  Column,
  Entity,
  EntitySchema,
  Index,
  JoinColumn,
  ManyToOne,
  PrimaryColumn,
  ViewColumn,
  ViewEntity,
} from 'typeorm';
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

@ViewEntity('invoice_tax')
class InvoiceTax {
  @PrimaryColumn('integer') id;
  @ViewColumn() kind: string;
  @ViewColumn() tax: number | null;
}

@ViewEntity('kind_peak')
class KindPeak {
  @ViewColumn() kind: string;
  @ViewColumn() total;
}

@Entity('invoice')
@Index(['code'], { unique: true, where: "kind = 'sale'" })
class Invoice {
  @PrimaryColumn('integer') id;
  @Column('varchar') kind;
  @Column('varchar', { nullable: true }) code;
  @ManyToOne(() => InvoiceTax) @JoinColumn({ name: 'cancels' }) cancelled;
  @Column('integer') net;
  @Column(dialect === 'postgres' ? 'jsonb' : 'json') terms;
  @Column('integer', { generatedType: 'STORED', asExpression: 'net * 2' }) gross;
}
if (dialect === 'postgres')
  Column('integer', { generated: 'identity', generatedIdentity: 'ALWAYS' })(Invoice.prototype, 'serial');

await describeEveryColumn('typeorm', {
  allTypes: () => [...driver.supportedDataTypes, 'simple-array', 'simple-json', 'simple-enum'] as string[],
  // Version 0.3 lacks a few.
  declares: isKnown,
  typesOf: ({ type }) => [type],
  async open(columns) {
    const entities = { invoice: Invoice, invoice_tax: InvoiceTax, kind_peak: KindPeak };
    const entity = (name, definition) => {
      entities[name] = { [name]: class {} }[name];
      return new EntitySchema({ name, tableName: name, target: entities[name], ...definition });
    };
    const specimen = entity('specimen', {
      columns: {
        id: { type: 'integer', primary: true },
        ...Object.fromEntries(columns.map((it) => [it.name, { ...optionsOf(it), nullable: true }])),
      },
    });
    const keyed = columns
      .filter((it) => it.isKey)
      .map((column) =>
        entity(column.name, {
          columns: { id: { ...optionsOf(column), primary: true }, note: { type: 'text', nullable: true } },
          relations: {
            parent: { type: 'many-to-one', target: column.name, inverseSide: 'children' },
            children: { type: 'one-to-many', target: column.name, inverseSide: 'parent' },
          },
        }),
      );
    const database = createDatabase([specimen, ...keyed, Invoice, InvoiceTax, KindPeak], {
      synchronize: false,
      ...(dialect === 'mariadb' && { charset: 'utf8mb4' }),
    });
    await database.open();
    return { ...database, entities, kindIs: (kind) => ({ kind }), plugin: typeOrm(database.dataSource) };
  },
});
