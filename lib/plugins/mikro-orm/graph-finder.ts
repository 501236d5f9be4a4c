import { type Collection, type EntityManager, LoadStrategy, PopulateHint, Utils } from '@mikro-orm/core';
import type { RelationModel } from '../../entity-model/entity-model.js';
import { noteFilteredLink } from '../../entity-model/filtered-links.js';
import { keyPartIn, primaryKeyIn } from '../../entity-model/keys.js';
import { COMPOSITE_CHUNK, FEW_PARAMETERS } from '../../orm/query/query-limits.js';
import { type Match, notDeleted, type RowQuery, type VisibleRows } from '../../orm/query/row-query.js';
import type { ColumnSelection } from '../../orm/select/column-selection.js';
import { objectsFor } from '../../orm/select/loaded-entities.js';
import { classOf, type Fields } from '../../reflection/classes.js';
import { groupBy, inChunks } from '../../reflection/lists.js';
import { flatConditionOf } from './conditions.js';
import { classOfModel, metadataOf } from './describe-entity.js';
import { hintsFor } from './find-options.js';
import { hideLink } from './hidden-links.js';
import { orderLists } from './list-order.js';
import { orderOfList, whereOfList } from './list-query.js';
import { loadItems } from './private-parts.js';
import { isNarrowed } from './soft-deletion.js';

/** To-one relations are joined, and each collection has a query of its own. Before 6.5, every relation has. */
const STRATEGY = (LoadStrategy as Partial<typeof LoadStrategy>).BALANCED ?? LoadStrategy.SELECT_IN;

/**
 * Loads a selection in stages. One of MikroORM's queries cannot narrow a to-one relation, and takes a time that grows
 * with the cube of a tree's depth. So a relation that is narrowed, or that repeats, starts a new stage.
 */
export class GraphFinder {
  private readonly hidden = new Set<object>();
  /** These run last, since the link that one takes away may be a part of a key. */
  private readonly concealments: (() => void)[] = [];

  /** `options` are for every query. */
  constructor(
    private readonly em: EntityManager,
    private readonly visible: VisibleRows | undefined,
    private readonly options: object,
  ) {}

  async find(selection: ColumnSelection, query: RowQuery, more?: object): Promise<object[]> {
    const { skip: offset, take: limit } = query;
    const orderBy = await orderOfList(this.em, selection.model, query);
    const entities = await this.select(selection, query, { orderBy, offset, limit, ...more });
    await this.loadStages(selection, entities);
    for (const conceal of this.concealments) conceal();
    orderLists(selection, entities);
    fillMirrors(selection, entities);
    return entities;
  }

  /** `populate` may join what lies below a list, which could not be locked, so that is put off as well. */
  private readonly isPutOff = (below: ColumnSelection): boolean => {
    const { owningRow: above, isKeyOnly, repeats } = below;
    if (isNarrowed(below, this.visible)) return true;
    return (
      !isKeyOnly &&
      (repeats || (above?.property?.kind === 'relation' && above.property.toMany && this.isPutOff(above)))
    );
  };

  private async select(selection: ColumnSelection, query: RowQuery, more?: object): Promise<object[]> {
    const options = this.optionsWith({ ...hintsFor(selection, this.em, this.isPutOff), ...more });
    return this.em.find(
      classOfModel(selection.model),
      await whereOfList(this.em, selection.model, query),
      options,
    );
  }

  private optionsWith(more: object): never {
    return { strategy: STRATEGY, populateWhere: PopulateHint.ALL, ...this.options, ...more } as never;
  }

  private async loadStages({ nested }: ColumnSelection, owners: readonly object[]): Promise<void> {
    for (const below of owners.length > 0 ? nested.values() : []) {
      if (below.property?.kind === 'relation' && this.isPutOff(below))
        await this.loadStage(below, below.property, owners);
      if (below.nested.size > 0) await this.loadStages(below, this.heldBy(owners, below));
    }
  }

  private async loadStage(
    below: ColumnSelection,
    relation: RelationModel,
    owners: readonly object[],
  ): Promise<void> {
    const shown = this.visible ? this.visible.matches(below.model) : [];
    const filter = shown && [...shown, ...notDeleted(below.model)];
    const listIn = (owner: object): unknown => (owner as Fields)[relation.name];
    const unloaded = owners.filter(
      (it) => Utils.isCollection(listIn(it)) && relation.held?.(it) === undefined,
    );
    // An eager list, and one that was loaded at another place, are checked as a link is.
    const held = this.heldBy(owners, below);
    const found = new Set(filter && (await this.selectAmong(below, held, filter)));
    for (const entity of filter?.length === 0 ? [] : held) if (!found.has(entity)) this.hidden.add(entity);

    for (const alike of groupBy(unloaded, classOf).values()) {
      if (filter) await this.populate(below, relation, alike, filter);
      else for (const owner of alike) loadItems(listIn(owner) as Collection<object>, []);
    }
    for (const owner of this.hidden.size > 0 ? owners : []) {
      const all = objectsFor(below, owner);
      const left = all.filter((it) => !this.hidden.has(it));
      if (left.length === all.length) continue;
      if (relation.toMany) loadItems(listIn(owner) as Collection<object>, left);
      else {
        if (this.visible?.isFiltered(below.model)) noteFilteredLink(owner, relation.name);
        this.concealments.push(() => hideLink(owner as Fields, relation, below.purpose?.writes === true));
      }
    }
  }

  private async selectAmong(
    below: ColumnSelection,
    entities: readonly object[],
    filter: readonly Match[],
  ): Promise<object[]> {
    const { model } = below;
    const more = below.isKeyOnly ? { fields: model.primaryKey } : undefined;
    let found: object[] = [];
    for (const some of inChunks(entities, model.primaryKey.length > 1 ? COMPOSITE_CHUNK : FEW_PARAMETERS)) {
      const keys = { paths: model.primaryKey, keys: some.map((it) => primaryKeyIn(it, model)) };
      found = found.concat(await this.select(below, { matches: [keys, ...filter] }, more));
    }
    return found;
  }

  private async populate(
    below: ColumnSelection,
    { name }: RelationModel,
    owners: object[],
    filter: readonly Match[],
  ): Promise<void> {
    const fields = [...below.model.primaryKey, ...hintsFor(below, this.em, this.isPutOff).fields].map(
      (path) => `${name}.${path}`,
    );
    const where = filter.length > 0 ? { [name]: flatConditionOf(filter) } : {};
    // Through a join table, it leaves out a lazy column that only `fields` names.
    const lazy = [...below.columns].filter((column) => metadataOf(below.model).properties[column]?.lazy);
    const paths = [name, ...lazy.map((column) => `${name}.${column}`)];
    // It plans its joins by the configured strategy. Under another it would join a table twice, and lose the link.
    await this.em.populate(owners, paths as never, this.optionsWith({ fields, where, strategy: undefined }));
  }

  private heldBy(owners: readonly object[], below: ColumnSelection): object[] {
    return [...new Set(owners.flatMap((owner) => objectsFor(below, owner)))].filter(
      (it) => !this.hidden.has(it),
    );
  }
}

/**
 * MikroORM leaves a column that only mirrors a foreign key empty where it has met the row before without it, and
 * version 7 also where it has joined the relation.
 */
function fillMirrors({ model, columns, nested }: ColumnSelection, entities: readonly object[]): void {
  for (const mirror of columns) {
    const column = model.properties.get(mirror);
    if (column?.kind !== 'column' || column.foreignKeyOf === undefined) continue;
    if (metadataOf(model).properties[mirror].persist !== false) continue;
    for (const entity of entities as Fields[])
      if (entity[mirror] === undefined) entity[mirror] = keyPartIn(entity, model, column.foreignKeyOf);
  }
  for (const below of nested.values())
    if (!below.isKeyOnly) fillMirrors(below, [...new Set(entities.flatMap((it) => objectsFor(below, it)))]);
}
