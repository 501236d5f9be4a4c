import type { CellEdits } from '../../engine/runtime/cell-edits.js';
import type { Change } from '../../engine/runtime/changes.js';
import type { NamedKeys } from '../../engine/runtime/row-moves.js';
import type { Fetch, PartialLink, RowTracker } from '../../engine/runtime/row-tracker.js';
import { type EntityModel, identifiesRow, type RelationModel } from '../../entity-model/entity-model.js';
import { type KeyValues, sameKey } from '../../entity-model/keys.js';
import { BY_PROPERTY } from '../../entity-model/orm-plugin.js';
import type { RowProperty } from '../../entity-model/row-properties.js';
import { ormErrors } from '../../errors/orm-messages.js';
import { rowFailures } from '../../errors/row-messages.js';
import {
  pathTo,
  type Segment,
  toGedaError,
  type TransferFailure,
  within,
} from '../../errors/transfer-failure.js';
import { failures } from '../../errors/transfer-messages.js';
import type { FieldPlan, Plan } from '../../plan/plan.js';
import type { Fields } from '../../reflection/classes.js';
import { isArray, isMap, isObject, toArray } from '../../reflection/values.js';
import type { VisibleRows } from '../query/row-query.js';
import { dtosIn } from '../select/wanted-fields.js';
import { EditedCells } from './edited-cells.js';
import type { HookEdits } from './hook-edits.js';
import { identifiesChild, isGeneratedKey } from './item-keys.js';
import type { RowWrite } from './row-changes.js';
import { stayingParts } from './staying-parts.js';
import type { StoredGraph, StoredRow } from './stored-graph.js';

/** A stored row that an item has named under another parent. It moves only if its own parent gives it up. */
export interface RequestedMove {
  readonly dto: object;
  readonly failure: TransferFailure;
}

/** The field that writes some part of a row, and what the body has for it. */
export interface Origin {
  readonly field: FieldPlan | undefined;
  readonly dto: object | undefined;
  readonly isSent: boolean;
  /** The entity and its path, as in `Order.total`, where `beforeSave` has set it. That counts as sent. */
  readonly byHook?: string;
}

/** The items that `link` or `unlink` adds to a list or takes out of it, whether or not the list is loaded. */
export interface Linking {
  readonly owner: object;
  readonly list: RowProperty<RelationModel>;
  readonly added: readonly object[];
  readonly removed: readonly object[];
  readonly holdsJoinRows: boolean;
  /** Whether the DTO can write the list, so that a client who has an old version could undo the change. */
  readonly isWritable: boolean;
}

/** What the record needs of the repository's call. */
export interface RecordedCall extends Pick<RowTracker, 'createMissing'> {
  readonly groups: readonly string[];
  readonly visible: VisibleRows | undefined;
  readonly loadRemoved?: (list: RelationModel, parent: StoredRow) => Promise<object[]>;
  /** For each object of the body, the fields whose absence says nothing: a read leaves them out, or `set` fills them. */
  readonly leftAlone?: ReadonlyMap<object, readonly string[]> | undefined;
  /** The paths of the rows at the top that the call's `set` decides. */
  readonly setPaths?: readonly string[] | undefined;
}

/** What the mapping did in one write, beyond what the entities show. */
export class WriteRecord implements RowTracker {
  readonly requestedMoves = new Map<object, RequestedMove>();
  readonly partialLinks: PartialLink[] = [];
  /** The soft-deleted rows that have been loaded, and come back if a list takes them. */
  readonly removedRows = new Set<object>();
  /** The objects inside the body that have become new ones. */
  readonly newObjects: { readonly target: object; readonly dto: object; readonly plan: Plan }[] = [];
  /** The change set, if a hook wants it. */
  changes: Change[] = [];
  hookEdits: HookEdits | undefined = undefined;
  linking: Linking | undefined = undefined;
  private readonly topBodies: ReadonlySet<unknown>;
  private readonly sources = new Map<object, { readonly dto: Fields; readonly plan: Plan }>();
  private readonly fetchedOnes = new Map<object, Fetch | undefined>();

  readonly groups: readonly string[];
  readonly edits: CellEdits;

  constructor(
    private readonly graph: StoredGraph,
    private readonly body: object,
    private readonly call: RecordedCall,
  ) {
    this.groups = call.groups;
    this.topBodies = new Set(toArray(body));
    this.edits = new EditedCells(graph, (entity) => this.sources.get(entity)?.dto);
  }

  /** Whether the call is about an array of rows, so that each path starts with an index. */
  get isBatch(): boolean {
    return isArray(this.body);
  }

  /** Whether a change raises the versions of the rows above it. */
  get raisesOwners(): boolean {
    return this.linking?.isWritable ?? true;
  }

  async createMissing(model: EntityModel, paths: readonly string[], key: KeyValues): Promise<object> {
    const entity = await this.call.createMissing(model, paths, key);
    this.fetched(entity);
    return entity;
  }

  wrote(target: object, dto: object, plan: Plan, isNew = false): void {
    this.sources.set(target, { dto: dto as Fields, plan });
    if (isNew && !this.topBodies.has(dto)) this.newObjects.push({ target, dto, plan });
  }

  isLeftAlone(dto: object, field: string): boolean {
    return this.call.leftAlone?.get(dto)?.includes(field) === true;
  }

  /** Without `how`, the repository has fetched it by itself. */
  fetched(entity: object, how?: Fetch): void {
    if (this.fetchedOnes.has(entity)) return;
    this.fetchedOnes.set(entity, how);
    this.graph.get(entity)?.takeInLoaded();
  }

  /** How a retriever of the application's own was asked for an entity, which may have passed by `rowFilter`. */
  ownFetchOf(entity: object): Fetch | undefined {
    const how = this.fetchedOnes.get(entity);
    return how && !(BY_PROPERTY in how.retriever) ? how : undefined;
  }

  isPartialKey(relation: RelationModel, paths: readonly string[]): boolean {
    return stayingParts(relation, paths, this.call.visible).length > 0;
  }

  linkLater(link: PartialLink): void {
    this.partialLinks.push(link);
  }

  wasFetched(entity: object): boolean {
    return this.fetchedOnes.has(entity);
  }

  planOf(target: object): Plan | undefined {
    return this.sources.get(target)?.plan;
  }

  removedChildren(
    owner: object,
    list: RelationModel,
    paths: readonly string[],
  ): Promise<object[]> | undefined {
    const parent = list.related().softDelete === undefined ? undefined : this.graph.get(owner);
    if (parent === undefined || !identifiesChild(list, paths)) return undefined;
    return this.call
      .loadRemoved?.(list, parent)
      .then((children) => (children.forEach((it) => this.removedRows.add(it)), children));
  }

  rowToMove(
    relation: RelationModel,
    { paths, keys: [key] }: NamedKeys,
    dto: object,
    siblings: readonly unknown[],
  ): object | undefined {
    const model = relation.related();
    if (key.every((part) => (part ?? '') === '')) return undefined;
    const shown = key.length > 1 ? key : key[0];
    const isGenerated = paths.some((path, at) => (key[at] ?? '') !== '' && isGeneratedKey(model, path));
    const failure = isGenerated ? failures.unknownKey(shown) : rowFailures.keyTaken(model.name, shown);
    const row =
      relation.exclusive && identifiesRow(model, paths) ? this.graph.child(model, paths, key) : undefined;
    if (row === undefined || siblings.includes(row.entity)) {
      if (isGenerated) throw failure;
      return undefined;
    }
    if (this.requestedMoves.has(row.entity)) throw failures.duplicateKey(shown);
    this.requestedMoves.set(row.entity, { dto, failure });
    return row.entity;
  }

  /** What has been done to a list that is not loaded. */
  changeOfUnloaded(
    owner: object,
    list: RowProperty<RelationModel>,
  ): Pick<Linking, 'added' | 'removed'> | undefined {
    const own =
      this.linking?.owner === owner && this.linking.list.path === list.path ? this.linking : undefined;
    const byHook = this.hookEdits?.addedUnloaded(owner, list.path);
    return byHook ? { added: [...(own?.added ?? []), ...byHook], removed: own?.removed ?? [] } : own;
  }

  /** Those of some entities for which the body has an item in a row's list. */
  listedAmong(entities: Iterable<object>, row: RowWrite, path: string): object[] {
    const written = [...entities].filter(
      (entity) => this.sources.has(entity) && !this.hookEdits?.hasRemoved(row.entity, path, entity),
    );
    const { dto, field } = written.length > 0 ? this.originInBody(row, path) : ({} as Partial<Origin>);
    if (field?.kind !== 'collection' && field?.kind !== 'map') return [];
    const items = new Set<unknown>(dtosIn(field, (dto as Fields)[field.name]));
    return written.filter((entity) => items.has(this.sources.get(entity)?.dto));
  }

  originOf(row: RowWrite, path: string): Origin {
    const unplaced = { field: undefined, dto: undefined, isSent: true };
    if (this.hookEdits?.hasSet(row, path)) return { ...unplaced, byHook: `${row.model.name}.${path}` };
    return row.isTop && this.call.setPaths?.includes(path) ? unplaced : this.originInBody(row, path);
  }

  /** Finds the field for a path of a row. A row that a field's path has made goes by the row where that starts. */
  originInBody(row: RowWrite, path: string): Origin {
    const names = path.split('.');
    const owners = [row.entity as unknown];
    for (const name of names.slice(0, -1)) owners.push((owners.at(-1) as Fields | undefined)?.[name]);
    for (let depth = owners.length - 1; depth >= 0; depth--) {
      const source = this.sources.get(owners[depth] as object);
      if (source === undefined) continue;
      const rest = `${names.slice(depth).join('.')}.`;
      const writers = source.plan.fields.filter(
        (it) => it.writes && (`${it.path.text}.`.startsWith(rest) || rest.startsWith(`${it.path.text}.`)),
      );
      const field = writers.find(({ name }) => source.dto[name] !== undefined) ?? writers.at(0);
      // An inner object's own mapping has the last word on what is in it.
      return { field, dto: source.dto, isSent: field !== undefined && source.dto[field.name] !== undefined };
    }
    return row.via
      ? this.originInBody(row.via.row, `${row.via.path}.${path}`)
      : { field: undefined, dto: undefined, isSent: false };
  }

  /** The error for a failure at a field, or at an object of the body. */
  refusal(failure: TransferFailure, place: Partial<Origin>): Error {
    if (place.byHook !== undefined && failure.code === 'INVALID_VALUE')
      return ormErrors.hookValue(place.byHook, failure.message);
    const path = this.pathOf(place);
    return toGedaError(path === '' ? failure : within(failure, path), true);
  }

  /** The same for a key that names no row. In a list of ids, it has its index. */
  refusalOfKey(failure: TransferFailure, key: unknown, place: Partial<Origin>): Error {
    const sent = place.field && (place.dto as Fields)[place.field.name];
    const index = isArray(sent) ? sent.findIndex((it) => sameKey(it, key)) : -1;
    return this.refusal(index < 0 ? failure : (within(failure, index) as TransferFailure), place);
  }

  pathOf({ dto, field }: Partial<Origin>): string {
    return [...((dto && segmentsTo(dto, this.body)) ?? []), ...toArray(field?.name)].reduce<string>(
      pathTo,
      '',
    );
  }
}

/** Worked out only for an error, by searching the body. */
function segmentsTo(wanted: object, value: unknown): Segment[] | undefined {
  if (value === wanted) return [];
  if (!isObject(value)) return undefined;
  for (const [key, inner] of isArray(value)
    ? value.entries()
    : isMap(value)
      ? value
      : Object.entries(value)) {
    const rest = segmentsTo(wanted, inner);
    const isName =
      typeof key === 'number' || (typeof key === 'string' && /^[a-z_$][\w$]*$/i.test(key) && !isMap(value));
    if (rest !== undefined) return [isName ? key : { key }, ...rest];
  }
  return undefined;
}
