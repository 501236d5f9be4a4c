import { type EntityManager, FlushMode, LoadStrategy, LockMode } from '@mikro-orm/core';
import {
  type EntityModel,
  keyColumnAt,
  type PropertyModel,
  type RelationModel,
} from '../../entity-model/entity-model.js';
import { type KeyValues, primaryKeyIn } from '../../entity-model/keys.js';
import type { RowChanges } from '../../orm/changes/row-changes.js';
import type { Session } from '../../orm/connection/connection.js';
import type { RowFinder } from '../../orm/fetch/orm-retriever.js';
import { isOnLinkedRow } from '../../orm/fetch/row-filter.js';
import type { Match, RowQuery } from '../../orm/query/row-query.js';
import type { ColumnSelection } from '../../orm/select/column-selection.js';
import { nestedRecord } from '../../reflection/values.js';
import { conditionOf } from './conditions.js';
import { metadataOf } from './describe-entity.js';
import { hintsFor } from './find-options.js';
import { flushChanges } from './flush-changes.js';
import { orderLists } from './list-order.js';
import { entityNameOf } from './metadata.js';
import { sparingFinder } from './sparing-finder.js';

/** To-one relations are joined, and each collection has a query of its own. Before 6.5, every relation has. */
const STRATEGY = (LoadStrategy as Partial<typeof LoadStrategy>).BALANCED ?? LoadStrategy.SELECT_IN;

/** Works in forks of an entity manager, so that neither its entities nor its pending changes take part. */
export class MikroOrmSession implements Session {
  readonly finder: RowFinder;
  private own: EntityManager | undefined = undefined;

  constructor(private readonly outer: EntityManager) {
    this.finder = sparingFinder(
      outer,
      () => this.em,
      () => this.fork(),
    );
  }

  /** Holds the entities that are written. */
  private get em(): EntityManager {
    return (this.own ??= this.fork());
  }

  read(selection: ColumnSelection, query: RowQuery): Promise<object[]> {
    return find(this.fork(), selection, query, {});
  }

  count(model: EntityModel, query: RowQuery): Promise<number> {
    return this.fork().count(
      classOfModel(model),
      conditionOf(query),
      query.withHidden ? { filters: false } : {},
    );
  }

  async load(selection: ColumnSelection, query: RowQuery): Promise<object[]> {
    const { em } = this;
    const { model } = selection;
    const own = query.matches.filter((match) => !isOnLinkedRow(model, match));
    const joins = own.length < query.matches.length || mayJoin(selection);
    // Naming every column takes MikroORM longer than fetching them all.
    const all = !joins && selection.flatten().every(isWholeRow) && { fields: undefined };
    if (model.orm.dialect === 'sqlite') return find(em, selection, query, { ...all });
    const lockMode = LockMode.PESSIMISTIC_WRITE;
    if (!joins) return find(em, selection, query, { ...all, lockMode });
    // A query that joins cannot lock, and after waiting for a lock would still show the joined rows as they were.
    const name = entityNameOf(metadataOf(model), em.getMetadata());
    const [conditions, ctx] = [storedCondition(model, own), em.getTransactionContext<unknown>()];
    await em
      .getDriver()
      .find(name, conditions, { fields: model.primaryKey, lockMode, ctx, schema: em.schema } as never);
    return find(em, selection, query, {});
  }

  childrenOf(relation: RelationModel, parents: readonly object[]): Promise<object[]> {
    const where = { [relation.inverse as string]: { $in: parents } };
    return this.em.find(classOfModel(relation.related()), where as never, { filters: false });
  }

  save(changes: RowChanges): Promise<void> {
    return flushChanges(this.em, changes);
  }

  keyOf(entity: object, model: EntityModel): KeyValues {
    return primaryKeyIn(entity, model);
  }

  private fork(): EntityManager {
    return this.outer.fork({ keepTransactionContext: true, flushMode: FlushMode.COMMIT });
  }
}

function classOfModel(model: EntityModel): never {
  return metadataOf(model).class as never;
}

/** The driver takes values as the columns have them. */
function storedCondition(model: EntityModel, matches: readonly Match[]): never {
  const stored = matches.map(({ paths, keys }) => ({
    paths,
    keys: keys.map((key) =>
      key.map((value, at) =>
        value === null ? null : (keyColumnAt(model, paths[at])?.toDatabase?.(value) ?? value),
      ),
    ),
  }));
  return conditionOf({ matches: stored });
}

/** MikroORM passes a lock on to the queries for the collections, so theirs count too. */
function mayJoin(selection: ColumnSelection): boolean {
  const isJoinedAnyway = (it: PropertyModel): boolean =>
    it.kind === 'relation' && !it.toMany && (it.eager || !it.foreignKey || it.related().hidesRows());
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

async function find(
  em: EntityManager,
  selection: ColumnSelection,
  query: RowQuery,
  more: object,
): Promise<object[]> {
  const { order = [], skip: offset, take: limit, withHidden } = query;
  const orderBy = order.map(({ path, descending }) => nestedRecord([path], [descending ? 'desc' : 'asc']));
  const options = {
    ...hintsFor(selection, em),
    strategy: STRATEGY,
    orderBy,
    offset,
    limit,
    ...(withHidden && { filters: false }),
    ...more,
  };
  const entities: object[] = await em.find(
    classOfModel(selection.model),
    conditionOf(query),
    options as never,
  );
  orderLists(selection, entities);
  return entities;
}
