import type { RelationModel } from '../../entity-model/entity-model.js';
import { foreignKeysOf } from '../../entity-model/foreign-keys.js';
import { type KeyValues, primaryKeyIn, rowNameOf, tokenOfKey } from '../../entity-model/keys.js';
import { itemsHeldBy, rowPropertiesOf, type RowProperty } from '../../entity-model/row-properties.js';
import type { PendingWrite } from '../changes/pending-write.js';
import type { RowWrite } from '../changes/row-changes.js';
import { visibleByKeys } from '../changes/rows-by-key.js';
import type { RowQuery } from '../query/row-query.js';
import type { ColumnSelection } from '../select/column-selection.js';

// The stored rows were loaded with what a hook needs. The rows that the body has made or linked get it here.

type Wanted = readonly [member: RowProperty, below?: ColumnSelection];
type Link = RowProperty<RelationModel>;

export function giveNewRowsLists(rows: ReadonlyMap<object, RowWrite>): void {
  for (const { entity, model, stored } of rows.values())
    for (const list of stored || Object.isFrozen(entity) ? [] : rowPropertiesOf(model).lists)
      if (list.property.toMany && list.ownerIn(entity) && list.valueIn(entity) === undefined)
        list.put(entity, []);
}

export class NeedsLoader {
  private readonly storedRows = new Map<string, object>();

  constructor(
    private readonly rows: ReadonlyMap<object, RowWrite>,
    private readonly write: PendingWrite,
  ) {
    for (const { entity, model, stored } of rows.values())
      if (stored) this.storedRows.set(rowNameOf(model, stored.key), entity);
  }

  async load(selection: ColumnSelection, entities: readonly object[]): Promise<void> {
    const { rows, write } = this;
    const wanted = membersOf(selection, selection, '');
    const gaps = entities
      .filter((entity) => !Object.isFrozen(entity))
      .flatMap((entity) =>
        wanted.filter(([member]) => lacks(entity, member)).map(([member]) => ({ entity, member })),
      );
    for (const [member, below] of wanted) {
      const lacking = gaps.flatMap((gap) => (gap.member === member && rows.get(gap.entity)) || []);
      if (below && (member as Link).property.foreignKey)
        await this.followKeys(member as Link, below, lacking);
      else
        for (const { entity, stored } of lacking)
          if (!stored && isNullUnlessSet(member) && member.ownerIn(entity)) member.put(entity, null);
    }
    await this.fillIn(
      selection,
      gaps.filter(
        ({ entity, member }) => lacks(entity, member) && (!rows.has(entity) || rows.get(entity)?.stored),
      ),
    );
    for (const { entity, member } of gaps) write.graph.get(entity)?.takeIn(member);

    for (const [member, below] of wanted) {
      const held = below ? entities.flatMap((owner) => this.heldBy(owner, member as Link)) : [];
      if (below && held.length > 0) await this.load(below, [...new Set(held)]);
    }
  }

  /** A link to a row that the body has also edited shows it as edited. */
  private heldBy(owner: object, member: Link): object[] {
    const [model, { graph, record }] = [member.property.related(), this.write];
    return (itemsHeldBy(member, owner) ?? []).map((entity) => {
      if (this.rows.has(entity) || graph.get(entity)) return entity;
      record.fetched(entity);
      const edited =
        member.property.foreignKey && this.storedRows.get(rowNameOf(model, primaryKeyIn(entity, model)));
      if (!edited || Object.isFrozen(owner)) return entity;
      member.put(owner, edited);
      return edited;
    });
  }

  /** The link of a row that is written is the one that it is going to have, as its foreign key says. */
  private async followKeys(link: Link, below: ColumnSelection, owners: readonly RowWrite[]): Promise<void> {
    const named = owners.flatMap((row) => {
      const { writers = [] } = foreignKeysOf(row.model).find((it) => it.link?.path === link.path) ?? {};
      const [parent, key] = [row.links.get(link), writers.map((all) => row.valueBy(all))];
      const isNone =
        key.includes(null) || writers.flat().every(({ member }) => !row.stored && isNullUnlessSet(member));
      if (parent && this.rows.has(parent)) link.put(row.entity, parent);
      else if (tokenOfKey(key) !== undefined) return { row, key };
      else if (isNone && link.ownerIn(row.entity)) link.put(row.entity, null);
      return [];
    });
    const found = await this.fetch(
      below,
      link.property.foreignKey ?? [],
      named.map(({ key }) => key),
    );
    found.forEach((target, at) => target && link.put(named[at].row.entity, target));
  }

  private async fillIn(
    selection: ColumnSelection,
    gaps: readonly { entity: object; member: RowProperty }[],
  ): Promise<void> {
    const { model } = selection;
    const copies = await this.fetch(
      selection,
      model.primaryKey,
      gaps.map(({ entity }) => primaryKeyIn(entity, model)),
    );
    gaps.forEach(({ entity, member }, at) => {
      const value = copies[at] && copies[at] !== entity ? member.valueIn(copies[at]) : undefined;
      if (value !== undefined) member.put(entity, value);
    });
  }

  private fetch(
    selection: ColumnSelection,
    paths: readonly string[],
    keys: readonly KeyValues[],
  ): Promise<(object | undefined)[]> {
    const find = (query: RowQuery): Promise<object[]> => this.write.session.loadToLink(selection, query);
    return visibleByKeys(this.write, { model: selection.model, paths }, keys, find);
  }
}

function membersOf(row: ColumnSelection, { columns, nested }: ColumnSelection, prefix: string): Wanted[] {
  const memberAt = (name: string): RowProperty | undefined =>
    rowPropertiesOf(row.model).byPath.get(prefix + name);
  return [...columns, ...nested.keys()].flatMap((name): Wanted[] => {
    const [member, below] = [memberAt(name), nested.get(name)];
    if (member === undefined) return [];
    if (member.property.kind === 'relation') return [[member, below]];
    return below && member.property.kind === 'embedded' && !member.property.isList
      ? membersOf(row, below, `${prefix}${name}.`)
      : [[member]];
  });
}

function isNullUnlessSet({ property }: RowProperty): boolean {
  return property.nullable && !(property.kind === 'column' && (property.hasDefault || property.generated));
}

/** A link may hold an entity that stands only for its key. */
function lacks(entity: object, member: RowProperty): boolean {
  const [{ property }, owner] = [member, member.ownerIn(entity)];
  return (
    member.valueIn(entity) === undefined ||
    (property.kind === 'relation' && !!owner && property.isLoaded?.(owner) === false)
  );
}
