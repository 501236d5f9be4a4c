import type { EntityModel } from '../../entity-model/entity-model.js';
import type { KeyValues } from '../../entity-model/keys.js';
import {
  type Cells,
  joinedCell,
  type RowUpdate,
  type Statements,
  type TableQuery,
} from '../../orm/tables/tables.js';
import type { Class } from '../../reflection/classes.js';
import { nestedRecord } from '../../reflection/values.js';
import { hasAllKeys, madeCellsOf, sortSteps } from '../plain-rows/plain-cells.js';
import { tableClassOf } from '../plain-rows/plain-schema.js';
import { dataOf, selectOf, whereOf } from './arguments.js';
import { type Delegate, delegateOf, type PrismaHandle } from './client.js';
import type { Datamodel, Model } from './datamodel.js';
import { implicitJoinTables } from './join-tables.js';
import { lockRows } from './row-locks.js';

/** Reads and writes single models through the client, which applies its defaults, `@updatedAt` and extensions. */
export class PrismaStatements implements Statements {
  readonly joinTables: Statements['joinTables'] = implicitJoinTables((model) => this.delegate(model));

  constructor(
    private readonly datamodel: Datamodel,
    private readonly modelOf: (type: Class) => Model,
    private readonly handle: PrismaHandle,
  ) {}

  async select(model: EntityModel, cells: readonly string[], query: TableQuery): Promise<Cells[]> {
    const { matches, where, order = [], skip, take, locks, joined = [] } = query;
    if (locks === 'update') {
      const own = matches.filter(({ through }) => through === undefined);
      await lockRows(this.handle, model, this.modelOf(tableClassOf(model)), this.datamodel, own);
    }
    const orderBy = order.map(({ path, descending }) => {
      const { relations, cell } = sortSteps(model, path);
      return nestedRecord(
        [[...relations.map(({ name }) => name), cell].join('.')],
        [descending ? 'desc' : 'asc'],
      );
    });
    // With `strictUndefinedChecks`, an argument that is undefined is an error.
    const page = { ...(skip !== undefined && { skip }), ...(take !== undefined && { take }) };
    const select = selectOf(cells);
    for (const it of joined) select[it.path] = { select: selectOf(it.cells) };
    const rows = await this.delegate(model).findMany({
      select,
      where: whereOf(model, matches, where),
      orderBy,
      ...page,
    });
    for (const { path } of joined) {
      const place = joinedCell(path);
      for (const row of rows) [row[place], row[path]] = [row[path], undefined];
    }
    return rows;
  }

  count(model: EntityModel, { matches, where }: TableQuery): Promise<number> {
    return this.delegate(model).count({ where: whereOf(model, matches, where) });
  }

  async insert(model: EntityModel, rows: readonly Cells[]): Promise<Cells[]> {
    const delegate = this.delegate(model);
    const select = selectOf(madeCellsOf(model));
    const data = rows.map((row) => dataOf(model, row));
    if (rows.every((row) => hasAllKeys(model, row)))
      return (await delegate.createMany({ data }), rows.map(() => ({})));
    // Only there does one statement take rows with different columns, and give them back in their order.
    if (model.orm.dialect === 'postgres') return delegate.createManyAndReturn({ data, select });
    const made: Cells[] = [];
    for (const row of data) made.push(await delegate.create({ data: row, select }));
    return made;
  }

  async update(model: EntityModel, { where, cells }: RowUpdate): Promise<boolean> {
    const match = { paths: Object.keys(where), keys: [Object.values(where)] };
    const { count } = await this.delegate(model).updateMany({
      where: whereOf(model, [match]),
      data: dataOf(model, cells),
    });
    return count > 0;
  }

  async delete(model: EntityModel, keys: readonly KeyValues[]): Promise<void> {
    await this.delegate(model).deleteMany({ where: whereOf(model, [{ paths: model.primaryKey, keys }]) });
  }

  private delegate(model: EntityModel): Delegate {
    return delegateOf(this.handle, this.modelOf(tableClassOf(model)).name);
  }
}
