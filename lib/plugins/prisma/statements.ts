import type { EntityModel, RelationModel } from '../../entity-model/entity-model.js';
import { type KeyValues, rowNameOf } from '../../entity-model/keys.js';
import { rowPropertiesOf } from '../../entity-model/row-properties.js';
import { listFailures } from '../../errors/list-messages.js';
import { toGedaError, within } from '../../errors/transfer-failure.js';
import type { ItemCounts } from '../../orm/fetch/count-items.js';
import { allOf, ALWAYS, anyOf, NEVER } from '../../orm/query/condition.js';
import { cellsOf, valuesIn } from '../../orm/tables/cells.js';
import {
  type Cells,
  joinedCell,
  type RowUpdate,
  type Statements,
  type TableQuery,
} from '../../orm/tables/tables.js';
import type { Class, Fields } from '../../reflection/classes.js';
import { hasAllKeys, madeCellsOf } from '../plain-rows/plain-cells.js';
import { tableClassOf } from '../plain-rows/plain-schema.js';
import { deletionCells } from '../plain-rows/soft-deletion.js';
import { dataOf, selectOf, uniqueWhereOf, whereOf } from './arguments.js';
import { type Delegate, delegateOf, type PrismaHandle } from './client.js';
import { misplacedNulls, orderByOf, whereOfQuery } from './condition.js';
import { countItems } from './count-items.js';
import type { Datamodel, Model } from './datamodel.js';
import { implicitJoinTables } from './join-tables.js';
import { lockRows } from './row-locks.js';

const NO_SUCH_ROW = 'P2025';

/** Reads and writes single models through the client, which applies its defaults, `@updatedAt` and extensions. */
export class PrismaStatements implements Statements {
  readonly joinTables: Statements['joinTables'] = implicitJoinTables((model) => this.delegate(model));
  /** The rows at the top, as their writes gave them. One may have set the column by which an extension hides it. */
  private readonly tops = new Map<string, Cells>();

  constructor(
    private readonly datamodel: Datamodel,
    private readonly modelOf: (type: Class) => Model,
    private readonly handle: PrismaHandle,
  ) {}

  async select(model: EntityModel, cells: readonly string[], query: TableQuery): Promise<Cells[]> {
    const { matches, order = [], skip, take, locks, joined = [] } = query;
    const isByKey = matches.map(({ paths }) => paths).join() === model.primaryKey.join();
    const key =
      query.withHidden && isByKey && matches.every(({ keys }) => keys.length === 1)
        ? matches.flatMap(({ keys }) => keys[0])
        : undefined;
    const written = key && this.tops.get(rowNameOf(model, key));
    if (written) return [written];
    if (locks === 'update') {
      const own = matches.filter(({ through }) => through === undefined);
      await lockRows(this.handle, model, this.declared(model), this.datamodel, own);
    }
    await this.refuseMisplacedNulls(model, query);
    const orderBy = order.map((term) => orderByOf(term, model));
    // With `strictUndefinedChecks`, an argument that is undefined is an error.
    const page = { ...(skip !== undefined && { skip }), ...(take !== undefined && { take }) };
    const select = selectOf(cells);
    for (const it of joined) select[it.path] = { select: selectOf(it.cells) };
    const args = { select, where: whereOfQuery(model, query), orderBy, ...page };
    const rows = await this.delegate(model).findMany(args);
    for (const { path } of joined) {
      const place = joinedCell(path);
      for (const row of rows) [row[place], row[path]] = [row[path], undefined];
    }
    return rows;
  }

  count(model: EntityModel, query: TableQuery): Promise<number> {
    return this.delegate(model).count({ where: whereOfQuery(model, query) });
  }

  countItems(relation: RelationModel, owners: readonly KeyValues[], query: TableQuery): Promise<ItemCounts> {
    return countItems((model) => this.delegate(model), relation, owners, query);
  }

  async insert(model: EntityModel, rows: readonly Cells[], isTop: boolean): Promise<Cells[]> {
    const delegate = this.delegate(model);
    const select = selectOf(madeCellsOf(model));
    const data = rows.map((row) => dataOf(model, row));
    if (!isTop && rows.every((row) => hasAllKeys(model, row)))
      return (await delegate.createMany({ data }), rows.map(() => ({})));
    // Only there does one statement take rows with different columns, and give them back in their order.
    if (!isTop && model.orm.dialect === 'postgres') return delegate.createManyAndReturn({ data, select });
    const made: Cells[] = [];
    for (const row of data)
      made.push(
        await (isTop
          ? this.writeTop('create', model, { data: row })
          : delegate.create({ data: row, select })),
      );
    return made;
  }

  async update(model: EntityModel, { where, cells, isTop }: RowUpdate): Promise<boolean> {
    const data = dataOf(model, cells);
    const isGone = (error: Error & Fields): false | Promise<never> =>
      error.code !== NO_SUCH_ROW && Promise.reject(error);
    const unique = (): Fields => uniqueWhereOf(model, this.declared(model), where);
    if (isTop) return this.writeTop('update', model, { where: unique(), data }).then(() => true, isGone);
    const match = { paths: Object.keys(where), keys: [Object.values(where)] };
    return (await this.delegate(model).updateMany({ where: whereOf(model, [match]), data })).count > 0;
  }

  async delete(
    model: EntityModel,
    keys: readonly KeyValues[],
    softly: boolean,
    isTop: boolean,
  ): Promise<void> {
    if (isTop) {
      const row = { where: uniqueWhereOf(model, this.declared(model), cellsOf(model.primaryKey, keys[0])) };
      await (softly
        ? this.writeTop('update', model, { ...row, data: deletionCells(model) })
        : this.writeTop('delete', model, row));
      return;
    }
    const where = whereOf(model, [{ paths: model.primaryKey, keys }]);
    if (softly) await this.delegate(model).updateMany({ where, data: deletionCells(model) });
    else await this.delegate(model).deleteMany({ where });
  }

  private async refuseMisplacedNulls(model: EntityModel, query: TableQuery): Promise<void> {
    const misplaced = anyOf((query.order ?? []).map((term) => misplacedNulls(term, model)));
    if (misplaced === NEVER) return;
    if ((await this.count(model, { ...query, condition: allOf([query.condition ?? ALWAYS, misplaced]) })) > 0)
      throw toGedaError(within(listFailures.unplacedNulls(), 'orderBy'), true);
  }

  /** Most extensions watch only the calls for one row. */
  private async writeTop(
    call: 'create' | 'update' | 'delete',
    model: EntityModel,
    args: Fields,
  ): Promise<Cells> {
    const select = selectOf(rowPropertiesOf(model).columns.map(({ path }) => path));
    const cells = await this.delegate(model)[call]({ ...args, select });
    this.tops.set(rowNameOf(model, valuesIn(cells, model.primaryKey)), cells);
    return cells;
  }

  private declared(model: EntityModel): Model {
    return this.modelOf(tableClassOf(model));
  }

  private delegate(model: EntityModel): Delegate {
    return delegateOf(this.handle, this.declared(model).name);
  }
}
