import type { EntityModel, RelationModel } from '../../entity-model/entity-model.js';
import type { KeyValues } from '../../entity-model/keys.js';
import type { RowProperty } from '../../entity-model/row-properties.js';
import { type Fields, instantiate } from '../../reflection/classes.js';
import type { ItemCounts } from '../fetch/count-items.js';
import type { RowFinder } from '../fetch/orm-retriever.js';
import type { Match, RowQuery } from '../query/row-query.js';

// An ORM that can read and write single tables needs no more than this to serve the repository.

/** A row's values, in the form that an entity has them. A column's cell has the name of the column's path. */
export type Cells = Record<string, unknown>;

/** How a relation ties two tables together. */
export interface Join {
  /** The cells of the owner's row and of the related one that are equal, or that a join table's rows point at. */
  readonly own: readonly string[];
  readonly other: readonly string[];
}

/** Names cells, where a `Match` names paths. With `through`, they are those of the row that these links lead to. */
export interface CellMatch extends Match {
  readonly through?: readonly (Join & { readonly relation: RelationModel })[];
}

export type RowLock = 'update' | 'share';

/** How MySQL and MariaDB both spell a shared lock. */
export const IN_SHARE_MODE = ' lock in share mode';

/** On MySQL, a query's lock does not reach its subqueries, which would then read from the transaction's snapshot. */
export function subqueryLock({ orm }: EntityModel, lock: RowLock | undefined): string {
  return lock !== undefined && orm.dialect === 'mysql' ? IN_SHARE_MODE : '';
}

export interface TableQuery extends RowQuery {
  readonly matches: readonly CellMatch[];
  /** The lock to take on each row that is found. */
  readonly locks?: RowLock | undefined;
  /** The to-one relations whose rows are to come along, each under `joinedCell(path)`, or null where there is none. */
  readonly joined?: readonly JoinedTable[];
}

export interface JoinedTable {
  readonly path: string;
  readonly relation: RelationModel;
  readonly cells: readonly string[];
}

export function joinedCell(path: string): string {
  return `${path}:`;
}

/** A row of a join table: the owner's key, and that of the related row. */
export type JoinRow = readonly [own: KeyValues, other: KeyValues];

export interface RowUpdate {
  /** The primary key, and the version if there is one. */
  readonly where: Cells;
  readonly cells: Cells;
  /** Set for the row at the top of a write, which shares its statement with no other. */
  readonly isTop: boolean;
}

export interface RowEvent {
  readonly kind: 'Insert' | 'Update' | 'Remove' | 'SoftRemove';
  readonly entity: object;
  readonly model: EntityModel;
  /** The row as it was loaded, and the paths that change. */
  readonly stored: Cells | undefined;
  readonly changed: readonly string[];
}

/** The statements that one connection or transaction runs, each on one table. */
export interface Statements {
  select(model: EntityModel, cells: readonly string[], query: TableQuery): Promise<Cells[]>;
  count(model: EntityModel, query: TableQuery): Promise<number>;
  /** Counts, for each of some owners, the items of a list that `query` finds. The keys are the `own` cells of its join. */
  countItems(relation: RelationModel, owners: readonly KeyValues[], query: TableQuery): Promise<ItemCounts>;
  /** Gives the cells that the database or the ORM has made for each row, the key among them. The rows at the top of a write come apart from the others. */
  insert(model: EntityModel, rows: readonly Cells[], isTop: boolean): Promise<Cells[]>;
  /** Tells whether there was a row with the cells of `where`. */
  update(model: EntityModel, update: RowUpdate): Promise<boolean>;
  /** Updates several rows with one statement, where the ORM can. Tells whether they were all there. */
  updateMany?(model: EntityModel, updates: readonly RowUpdate[]): Promise<boolean>;
  delete(model: EntityModel, keys: readonly KeyValues[], softly: boolean, isTop: boolean): Promise<void>;

  /** Only for an ORM whose many-to-many relations hide their join tables. */
  readonly joinTables?: {
    /** With `others`, only the rows that point at one of those. */
    select(
      relation: RelationModel,
      owners: readonly KeyValues[],
      locks?: RowLock,
      others?: readonly KeyValues[],
    ): Promise<JoinRow[]>;
    insert(relation: RelationModel, rows: readonly JoinRow[]): Promise<void>;
    /** Without `others`, all the owner's rows go. */
    delete(relation: RelationModel, owner: KeyValues, others?: readonly KeyValues[]): Promise<void>;
  };
}

/** The statements, with how the ORM lays entities out in tables. */
export interface Tables extends Statements {
  /** What `RowFinder` asks besides rows. */
  readonly catalog: Omit<RowFinder, 'find'>;
  /** The cells of a model's primary key, in the order of its paths. */
  keyCells(model: EntityModel): readonly string[];
  join(relation: RelationModel): Join;
  /** Only for an ORM whose entities are more than instances with the cells as their properties. */
  readonly entities?: EntityMaker;
}

export interface EntityMaker {
  /** An entity of the right class, with nothing in it, and that class's model. */
  create(model: EntityModel, row: Cells): { readonly entity: object; readonly model: EntityModel };
  fill(entity: object, model: EntityModel, row: Cells): void;
  /** Puts what was loaded into a relation. `hiddenKey` is that of a linked row which the query left out. */
  attach(entity: object, relation: RowProperty<RelationModel>, held: unknown, hiddenKey?: KeyValues): void;
  /** Runs the application's listeners. */
  loaded?(model: EntityModel, entities: readonly object[]): Promise<void>;
  /** Runs them for a write, and tells whether there were any. */
  announce(moment: 'before' | 'after', events: readonly RowEvent[]): Promise<boolean>;
}

/** Entities that are instances with the cells as their properties. */
export const PLAIN_ENTITIES: EntityMaker = {
  create: (model) => ({ entity: instantiate(model.classes[0]), model }),
  fill(entity, { properties }, row) {
    for (const cell in row) if (properties.get(cell)?.kind === 'column') (entity as Fields)[cell] = row[cell];
  },
  attach: (entity, { path }, held) => void ((entity as Fields)[path] = held),
  announce: () => Promise.resolve(false),
};
