import type { EntityModel, RelationModel } from '../../entity-model/entity-model.js';
import { keyPartIn, type KeyValues, primaryKeyIn, tokenOfKey } from '../../entity-model/keys.js';
import { itemsHeldBy, rowPropertiesOf, type RowProperty } from '../../entity-model/row-properties.js';
import { getOrCreate } from '../../reflection/caches.js';
import { sameItems } from '../../reflection/equality.js';
import { isObject } from '../../reflection/values.js';
import { keep } from './kept-value.js';

/** An entity as it was before the write. The arrays follow the order of the model's members. */
export class StoredRow {
  readonly key: KeyValues;
  readonly values: unknown[];
  /** The token of each foreign key: null for no link, and undefined where it was not loaded. */
  readonly links: (string | null | undefined)[];
  readonly linked: unknown[];
  readonly lists: readonly (readonly object[] | undefined)[];

  constructor(
    readonly entity: object,
    readonly model: EntityModel,
    /** Set where the entity only stands for its key, so that nothing can have been written into it. */
    private readonly isStandIn: boolean,
  ) {
    const { columns, links, lists } = rowPropertiesOf(model);
    this.key = primaryKeyIn(entity, model);
    this.values = columns.map((column) => keep(column.valueIn(entity)));
    this.linked = links.map((link) => link.valueIn(entity));
    this.links = links.map((link, index) => linkTokenIn(entity, link, this.linked[index]));
    this.lists = lists.map((list) => itemsHeldBy(list, entity));
  }

  /** An ORM with an identity map puts what a later query loads into the same entity, and that is no change. */
  takeInLoaded(): void {
    const { columns, links } = rowPropertiesOf(this.model);
    for (const member of [...columns.filter(({ property }) => property.eager || this.isStandIn), ...links])
      this.takeIn(member);
  }

  /** Takes a column or a link that was not loaded for stored as the entity has it now. */
  takeIn(member: RowProperty): void {
    const { entity, values, links, linked } = this;
    const members = rowPropertiesOf(this.model);
    const [column, link] = [members.columns.indexOf(member as never), members.links.indexOf(member as never)];
    if (column >= 0 && values[column] === undefined) values[column] = keep(member.valueIn(entity));
    if (link >= 0 && links[link] === undefined)
      links[link] = linkTokenIn(entity, members.links[link], (linked[link] = member.valueIn(entity)));
  }
}

/** The token of the key that a relation's foreign key would get for a related entity. */
export function tokenOfTarget(relation: RelationModel, target: object): string | undefined {
  const model = relation.related();
  return tokenOfKey((relation.foreignKey ?? []).map((path) => keyPartIn(target, model, path)));
}

function linkTokenIn(
  entity: object,
  link: RowProperty<RelationModel>,
  held: unknown,
): string | null | undefined {
  const { property } = link;
  if (isObject(held)) return tokenOfTarget(property, held);
  const owner = link.ownerIn(entity);
  if (held !== null || owner == null || !property.hidesLink?.(owner)) return held as null | undefined;
  return tokenOfKey((property.foreignKey ?? []).map((path) => property.peek?.(owner, path)));
}

/** Remembers every entity that can be reached from a loaded one. */
export class StoredGraph {
  /** The rows that may be written, and that no parent holds alone. */
  readonly shared: StoredRow[] = [];
  private readonly rows = new Map<object, StoredRow>();
  private readonly indexes = new Map<string, Map<string | undefined, StoredRow>>();

  /** `concrete` gives the model of an entity's own class, which may be a subclass. */
  constructor(readonly concrete: (entity: object, declared: EntityModel) => EntityModel) {}

  /** `descends` says which relations can lead to a row that is written. */
  remember(root: object, rootModel: EntityModel, descends: (relation: RelationModel) => boolean): void {
    const queue = [this.add(root, rootModel)];
    const reach = (
      related: unknown,
      { property }: RowProperty<RelationModel>,
      owner?: object | null,
    ): void => {
      if (!isObject(related) || this.rows.has(related)) return;
      const row = this.add(
        related,
        property.related(),
        owner != null && property.isLoaded?.(owner) === false,
      );
      queue.push(row);
      if (!property.exclusive) this.shared.push(row);
    };
    for (const row of queue) {
      const { links, lists } = rowPropertiesOf(row.model);
      links.forEach(
        (link, index) => descends(link.property) && reach(row.linked[index], link, link.ownerIn(row.entity)),
      );
      lists.forEach((list, index) => {
        if (list.property.exclusive || descends(list.property))
          row.lists[index]?.forEach((item) => reach(item, list));
      });
    }
  }

  /** Runs queries that may put more of a row into its entity, which is no change. */
  async takingInLoads<T>(queries: () => Promise<T>): Promise<T> {
    const gaps = this.all().flatMap((row) => {
      const { columns, links } = rowPropertiesOf(row.model);
      const members = row.model.orm.hasIdentityMap ? [...columns, ...links] : [];
      return members.filter((it) => it.valueIn(row.entity) === undefined).map((member) => ({ row, member }));
    });
    const result = await queries();
    for (const { row, member } of gaps) row.takeIn(member);
    return result;
  }

  all(): StoredRow[] {
    return [...this.rows.values()];
  }

  get(entity: object): StoredRow | undefined {
    return this.rows.get(entity);
  }

  /** Remembers an entity that was fetched later, unless its row is known by another. */
  rowFor(entity: object, model: EntityModel): StoredRow {
    return (
      this.rows.get(entity) ??
      this.child(model, model.primaryKey, primaryKeyIn(entity, model)) ??
      this.add(entity, model)
    );
  }

  /** The row with these values among those that some parent holds alone. */
  child(model: EntityModel, paths: readonly string[], key: KeyValues): StoredRow | undefined {
    const index = getOrCreate(this.indexes, `${model.table} ${paths.join()}`, () => {
      const children = [...this.rows.values()].flatMap(({ model: owner, lists }) =>
        rowPropertiesOf(owner).lists.flatMap(({ property }, at) =>
          property.exclusive && property.related().table === model.table ? (lists[at] ?? []) : [],
        ),
      );
      const rows = children.flatMap((child) => this.rows.get(child) ?? []);
      const isPrimary = sameItems(paths, model.primaryKey);
      return new Map(
        rows.map((row) => [
          tokenOfKey(isPrimary ? row.key : paths.map((path) => keyPartIn(row.entity, model, path))),
          row,
        ]),
      );
    });
    const token = tokenOfKey(key);
    return token === undefined ? undefined : index.get(token);
  }

  private add(entity: object, declared: EntityModel, isStandIn = false): StoredRow {
    const row = new StoredRow(entity, this.concrete(entity, declared), isStandIn);
    this.rows.set(entity, row);
    return row;
  }
}
