import { type EntityManager, FlushMode, LockMode } from '@mikro-orm/core';
import type { EntityModel, PropertyModel, RelationModel } from '../../entity-model/entity-model.js';
import { type KeyValues, primaryKeyIn } from '../../entity-model/keys.js';
import type { RelationSet } from '../../entity-model/relation-set.js';
import type { RowChanges } from '../../orm/changes/row-changes.js';
import type { ExactValues, Leeway, Session } from '../../orm/connection/connection.js';
import type { ItemCounter } from '../../orm/fetch/count-items.js';
import type { RowFinder } from '../../orm/fetch/orm-retriever.js';
import { isOnLinkedRow } from '../../orm/fetch/row-filter.js';
import { COMPOSITE_CHUNK, FEW_PARAMETERS } from '../../orm/query/query-limits.js';
import { type Match, type RowQuery, withoutDeleted } from '../../orm/query/row-query.js';
import type { ColumnSelection } from '../../orm/select/column-selection.js';
import type { Fields } from '../../reflection/classes.js';
import { inChunks } from '../../reflection/lists.js';
import { storedCondition } from './conditions.js';
import { itemCounter } from './count-items.js';
import { classOfModel, isFilteredByOrm, metadataOf } from './describe-entity.js';
import { flushChanges } from './flush-changes.js';
import { GraphFinder } from './graph-finder.js';
import { keepingEdits } from './keep-edits.js';
import { entitiesBelow } from './list-order.js';
import { exactValues, whereOfList } from './list-query.js';
import { entityNameOf } from './metadata.js';
import { linkedAmong } from './pivot-rows.js';
import { keepingRawFragments, snapshotOf } from './private-parts.js';
import { isNarrowed } from './soft-deletion.js';
import { sparingFinder } from './sparing-finder.js';

/** Works in forks of an entity manager, so that neither its entities nor its pending changes take part. */
export class MikroOrmSession implements Session {
  readonly finder: RowFinder;
  readonly itemCounter: ItemCounter;
  readonly sharingWhere = keepingRawFragments;
  readonly exactValues: ExactValues = (...args) => exactValues(this.fork(), ...args);
  private own: EntityManager | undefined = undefined;

  constructor(
    private readonly outer: EntityManager,
    private readonly locksReads: boolean,
    finderIn: (current: () => EntityManager) => RowFinder,
  ) {
    this.itemCounter = itemCounter(() => this.fork(), locksReads);
    this.finder = sparingFinder(
      finderIn,
      () => this.em,
      () => this.fork(),
    );
  }

  /** Holds the entities that are written. */
  private get em(): EntityManager {
    return (this.own ??= this.fork());
  }

  read(selection: ColumnSelection, query: RowQuery): Promise<object[]> {
    return find(this.fork(), selection, query);
  }

  async count(model: EntityModel, asked: RowQuery): Promise<number> {
    const query = withoutDeleted(model, asked);
    const [type, options] = [
      classOfModel(model),
      { cache: false, ...(query.withHidden === true && { filters: false }) },
    ];
    const where = await whereOfList(this.fork(), model, query);
    if (!this.locksReads) return this.fork().count(type, where, options);
    // MikroORM's count takes no lock.
    return (await this.fork().find(type, where, { ...options, fields: model.primaryKey as never })).length;
  }

  async load(selection: ColumnSelection, query: RowQuery, edited: RelationSet): Promise<object[]> {
    const entities = await keepingEdits(this.em, () => this.loadLocked(selection, query, edited));
    if (this.em.config.get('forceUndefined')) restoreNulls(selection, entities);
    return entities;
  }

  loadToLink(selection: ColumnSelection, query: RowQuery): Promise<object[]> {
    return keepingEdits(this.em, () => find(this.em, selection, query));
  }

  private async loadLocked(
    selection: ColumnSelection,
    query: RowQuery,
    edited: RelationSet,
  ): Promise<object[]> {
    const { em } = this;
    const { model } = selection;
    const own = query.matches.filter((match) => !isOnLinkedRow(model, match));
    const narrowed = selection.flatten().filter((below) => isNarrowed(below, query.visible));
    const joinsForFilter = ({ model }: ColumnSelection): boolean =>
      query.visible?.matches(model)?.some((match) => isOnLinkedRow(model, match)) === true;
    const joins =
      own.length < query.matches.length ||
      mayJoin(selection) ||
      narrowed.some((it) => it.isKeyOnly || joinsForFilter(it));
    // Naming every column takes MikroORM longer than fetching them all.
    const all =
      !joins && narrowed.length === 0 && selection.flatten().every(isWholeRow) ? { fields: undefined } : {};
    if (model.orm.dialect === 'sqlite') return find(em, selection, query, {}, all);
    if (!joins) return find(em, selection, query, { lockMode: LockMode.PESSIMISTIC_WRITE }, all);
    // A query that joins cannot lock, and after waiting for a lock would still show the joined rows as they were.
    await this.lock(model, own);
    const isShared = ({ property, isKeyOnly }: ColumnSelection): boolean =>
      property?.kind === 'relation' &&
      !(property.toMany && property.exclusive) &&
      !isKeyOnly &&
      edited.has(property);
    if (selection.flatten().some(isShared))
      for (const [below, rows] of entitiesBelow(selection, await this.read(selection, query)))
        for (const some of isShared(below) ? inChunks(rows, COMPOSITE_CHUNK) : [])
          await this.lock(below.model, [
            { paths: below.model.primaryKey, keys: some.map((it) => this.keyOf(it, below.model)) },
          ]);
    return find(em, selection, query);
  }

  async childrenOf(relation: RelationModel, parents: readonly object[]): Promise<object[]> {
    let children: object[] = [];
    for (const some of inChunks(parents, FEW_PARAMETERS)) {
      const where = { [relation.inverse as string]: { $in: some } };
      children = children.concat(
        await this.em.find(classOfModel(relation.related()), where as never, { filters: false }),
      );
    }
    return children;
  }

  linkedAmong(relation: RelationModel, owner: object, targets: readonly object[]): Promise<object[]> {
    return linkedAmong(this.fork(), relation, owner, targets);
  }

  save(changes: RowChanges, _again: unknown, leeway?: Leeway): Promise<void> {
    return flushChanges(this.em, changes, leeway);
  }

  keyOf(entity: object, model: EntityModel): KeyValues {
    return primaryKeyIn(entity, model);
  }

  /** The entity manager would add the joins of filters and eager relations, so this goes by its driver. */
  private async lock(model: EntityModel, matches: readonly Match[]): Promise<void> {
    const { em } = this;
    const [lockMode, ctx] = [LockMode.PESSIMISTIC_WRITE, em.getTransactionContext<unknown>()];
    const options = { fields: model.primaryKey, lockMode, ctx, schema: em.schema };
    await em
      .getDriver()
      .find(
        entityNameOf(metadataOf(model), em.getMetadata()),
        storedCondition(model, matches),
        options as never,
      );
  }

  /** MikroORM hands few of a query's options on to those for its relations, so the fork's `find` adds them. */
  private fork(): EntityManager {
    const fork = this.outer.fork({ keepTransactionContext: true, flushMode: FlushMode.COMMIT });
    const find = fork.find.bind(fork);
    const least = this.locksReads ? LockMode.PESSIMISTIC_READ : undefined;
    fork.find = (type, where, options) =>
      find(type, where, {
        ...options,
        cache: false,
        disableIdentityMap: false,
        lockMode: options?.lockMode ?? least,
      });
    return fork;
  }
}

/** A write takes undefined for a column that was not loaded. */
function restoreNulls(selection: ColumnSelection, entities: object[]): void {
  for (const [{ model, columns, nested }, rows] of [
    [selection, entities] as const,
    ...entitiesBelow(selection, entities),
  ])
    for (const row of rows as Fields[])
      for (const name of [...columns, ...nested.keys()].filter((it) => row[it] === undefined)) {
        row[name] = null;
        // A flush would take that for a change.
        const snapshot = model.primaryKey.length > 0 ? snapshotOf(row) : undefined;
        if (snapshot && model.properties.get(name)?.kind !== 'embedded') snapshot[name] ??= null;
      }
}

/** MikroORM passes a lock on to the queries for the collections, so theirs count too. */
function mayJoin(selection: ColumnSelection): boolean {
  const isJoinedAnyway = (it: PropertyModel): boolean =>
    it.kind === 'relation' && (it.eager || (!it.toMany && (!it.foreignKey || isFilteredByOrm(it.related()))));
  return selection.flatten().some(({ model, property, isKeyOnly }) => {
    const isJoined = property?.kind === 'relation' && !(property.toMany && property.exclusive);
    return !isKeyOnly && (isJoined || [...model.properties.values()].some(isJoinedAnyway));
  });
}

function isWholeRow({ model, columns, isKeyOnly }: ColumnSelection): boolean {
  const isAsUsual = ({ kind, name, eager }: PropertyModel): boolean =>
    kind === 'relation' || (kind === 'column' && eager === columns.has(name));
  return isKeyOnly || (model.classes.length === 1 && [...model.properties.values()].every(isAsUsual));
}

function find(
  em: EntityManager,
  selection: ColumnSelection,
  query: RowQuery,
  options?: object,
  top?: object,
): Promise<object[]> {
  const finder = new GraphFinder(em, query.visible, {
    ...(query.withHidden === true && { filters: false }),
    ...options,
  });
  return finder.find(selection, withoutDeleted(selection.model, query), top);
}
