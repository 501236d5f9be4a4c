import { type EntityManager, raw, ReferenceKind } from '@mikro-orm/core';
import { type EntityModel, keyColumnAt } from '../../entity-model/entity-model.js';
import { keyPartIn } from '../../entity-model/keys.js';
import { rowPropertiesOf, type RowProperty } from '../../entity-model/row-properties.js';
import type { RowChanges, RowWrite } from '../../orm/changes/row-changes.js';
import type { Leeway } from '../../orm/connection/connection.js';
import { runInAnyOrder } from '../../orm/ordering/any-order.js';
import { attempt } from '../../orm/ordering/attempt.js';
import { removedBesides } from '../../orm/ordering/removed-targets.js';
import { changedIn, type RowInTheWay } from '../../orm/ordering/rows-in-the-way.js';
import { RowsAside, type RowValues } from '../../orm/ordering/set-aside.js';
import { COMPOSITE_CHUNK } from '../../orm/query/query-limits.js';
import type { Fields } from '../../reflection/classes.js';
import { sameItems } from '../../reflection/equality.js';
import { groupBy, inChunks } from '../../reflection/lists.js';
import { storedCondition } from './conditions.js';
import { metadataOf } from './describe-entity.js';
import { entityNameOf } from './metadata.js';
import { stateOf } from './private-parts.js';

/**
 * A flush inserts before it updates, updates a table's rows in one statement, and cannot be tried again. So the rows
 * that stand in the way of others get their new values beforehand, and the flush then stores them once more.
 */
export class RoomMaker {
  private readonly byTable: Map<string, RowInTheWay[]>;

  constructor(
    private readonly em: EntityManager,
    rows: readonly RowInTheWay[],
    private readonly leeway: Leeway,
  ) {
    this.byTable = groupBy(rows, ({ stored }) => stored.model.table);
  }

  /** For when the flush comes to a table, by when the new rows that it points at are there. */
  async before({ table }: EntityModel): Promise<void> {
    const rows = this.byTable.get(table);
    if (rows === undefined) return;
    this.byTable.delete(table);
    const aside = new RowsAside(rows, this.leeway, (row, values) => this.overwrite(row, values));
    const waiting = rows.filter(
      ({ write }) => !write || changedIn(write).some((it) => this.isUnborn(write, it)),
    );
    const updated = rows.filter(({ write }) => write);
    const steps = updated.map((row) => ({
      row,
      run: (toPutBack: RowValues) => this.overwrite(row, new Map([...this.newValuesOf(row), ...toPutBack])),
    }));
    const asTheyCome = (): Promise<void> => this.overwriteAll(updated);
    if (waiting.length === 0 && (await attempt(this.leeway, asTheyCome)) === undefined) return;
    // If that fails too, it is undone, and the flush meets the refusal itself unless a hook mends the values.
    await attempt(this.leeway, async () => {
      await aside.moveForGood(waiting);
      await runInAnyOrder(steps, this.leeway, aside);
    });
  }

  /** Cuts the links among the rows that are deleted, which a flush deletes by table and in no order. */
  async unlinkRemoved(changes: RowChanges): Promise<void> {
    const rows = removedBesides([], changes);
    const tables = new Set(rows.map(({ stored }) => stored.model.table));
    for (const [model, some] of groupBy(rows, ({ stored }) => stored.model)) {
      const links = rowPropertiesOf(model).links.filter(
        ({ property }) => property.nullable && tables.has(property.related().table),
      );
      const cut = (): Promise<void> => this.overwriteAll(some, () => new Map(links.map((it) => [it, null])));
      if (links.length > 0) await attempt(this.leeway, cut);
    }
  }

  private isUnborn(write: RowWrite, member: RowProperty): boolean {
    const target = write.links.get(member as never);
    return !!target && !stateOf(target).isManaged();
  }

  /** A hook may yet hash a text, so that is left to the flush unless another row waits for it. */
  private newValuesOf({ write, wanted }: RowInTheWay): RowValues {
    const row = write as RowWrite;
    const mayBeSecret = ({ property }: RowProperty): boolean =>
      property.kind !== 'relation' &&
      (property.kind === 'embedded' ||
        property.type === 'json' ||
        (property.type === 'text' && row.model.listeners().onSave));
    const valueOf = (member: RowProperty): unknown => {
      const { property } = member;
      if (property.kind !== 'relation') return row.columns.get(member as never);
      const target = row.links.get(member as never);
      const key = target && property.foreignKey?.map((path) => keyPartIn(target, property.related(), path));
      return key?.length === 1 ? key[0] : key;
    };
    const members = changedIn(row).filter(
      (it) => !this.isUnborn(row, it) && (wanted.includes(it) || !mayBeSecret(it)),
    );
    return new Map(members.map((member) => [member, valueOf(member)]));
  }

  /** One statement for several rows would raise their versions. */
  private async overwriteAll(
    all: readonly RowInTheWay[],
    valuesOf = (row: RowInTheWay): RowValues => this.newValuesOf(row),
  ): Promise<void> {
    for (const [model, rows] of groupBy(all, ({ stored }) => stored.model)) {
      const metadata = metadataOf(model);
      if (model.version !== undefined || metadata.compositePK) {
        for (const row of rows) await this.overwrite(row, valuesOf(row));
        continue;
      }
      const updates = rows
        .map((row) => ({ where: whereOf(row), data: dataOf(model, valuesOf(row)) }))
        .filter(({ data }) => Object.keys(data).length > 0);
      for (const some of inChunks(updates, COMPOSITE_CHUNK))
        await this.em.getDriver().nativeUpdateMany(
          entityNameOf(metadata, this.em.getMetadata()),
          some.map(({ where }) => where),
          some.map(({ data }) => data),
          this.options(),
        );
    }
  }

  private async overwrite(row: RowInTheWay, values: RowValues): Promise<void> {
    const { model } = row.stored;
    const [metadata, data] = [metadataOf(model), dataOf(model, values)];
    if (Object.keys(data).length === 0) return;
    if (model.version !== undefined)
      data[model.version] = raw('??', metadata.properties[model.version].fieldNames);
    const name = entityNameOf(metadata, this.em.getMetadata());
    await this.em.getDriver().nativeUpdate(name, whereOf(row), data, this.options());
  }

  private options(): never {
    return {
      ctx: this.em.getTransactionContext<unknown>(),
      schema: this.em.schema,
      convertCustomTypes: false,
    } as never;
  }
}

function whereOf({ stored: { model, key } }: RowInTheWay): never {
  return storedCondition(model, [{ paths: model.primaryKey, keys: [key] }]);
}

/** The driver takes the property that stores a column, and the value as the column has it. */
function dataOf(model: EntityModel, values: RowValues): Fields {
  const { props } = metadataOf(model);
  const data: Fields = {};
  for (const [{ property, enclosing, path }, value] of values) {
    const prop = props.find(({ persist, fieldNames = [], embedded, kind, concurrencyCheck }) => {
      if (persist === false || concurrencyCheck || kind === ReferenceKind.EMBEDDED) return false;
      return enclosing.length > 0
        ? embedded?.join('.') === path
        : sameItems(fieldNames, property.databaseNames ?? ['']);
    });
    if (prop && !prop.primary && !prop.object)
      data[prop.name] = value === null ? null : (keyColumnAt(model, path)?.toDatabase?.(value) ?? value);
  }
  return data;
}
