import {
  ChangeSetType,
  type EntityManager,
  type EventArgs,
  type EventSubscriber,
  raw,
  Utils,
} from '@mikro-orm/core';
import type { RelationModel } from '../../entity-model/entity-model.js';
import { primaryKeyIn, sameKey } from '../../entity-model/keys.js';
import { NO_JOURNAL } from '../../entity-model/orm-plugin.js';
import { rowPropertiesOf, type RowProperty } from '../../entity-model/row-properties.js';
import { holdingRemoved, type RowChanges, type RowWrite } from '../../orm/changes/row-changes.js';
import type { StoredRow } from '../../orm/changes/stored-graph.js';
import type { Leeway } from '../../orm/connection/connection.js';
import { mayPointAtRemoved } from '../../orm/ordering/removed-targets.js';
import { rowsInTheWay } from '../../orm/ordering/rows-in-the-way.js';
import type { Fields } from '../../reflection/classes.js';
import { sameValue } from '../../reflection/equality.js';
import { isDate, nestedRecord } from '../../reflection/values.js';
import { setItemsQuietly } from './collections.js';
import { metadataOf } from './describe-entity.js';
import { storeExactly } from './exact-values.js';
import { RoomMaker } from './make-room.js';
import { type Prop, twinsOf } from './metadata.js';
import { subscribe } from './own-subscribers.js';
import { storeUnloaded } from './pivot-rows.js';
import { retakeSnapshot, stateOf } from './private-parts.js';
import { withSoftRemovalsAsUpdates } from './soft-deletion.js';

/** Up to this many, a hook still finds the rows that are being deleted in the identity map. */
const MANY_REMOVALS = 100;

const flushing = new WeakMap<
  object,
  { readonly changes: RowChanges; readonly roomMaker: RoomMaker | undefined }
>();

async function beforeStoring({ entity, em }: EventArgs<object>): Promise<void> {
  const { changes, roomMaker } = flushing.get(em.getUnitOfWork(false)) ?? {};
  const row = changes?.rows.get(entity);
  if (changes === undefined || row === undefined) return;
  Object.assign(entity, keysOfNewRows(row, changes.rows));
  await roomMaker?.before(row.model);
}

/** MikroORM compares each entity again once there is such a subscriber, so it comes only when it is needed. */
const updateHelper: EventSubscriber<object> = { beforeUpdate: beforeStoring };

const helper: EventSubscriber<object> = {
  // A flush deletes last, by when a new row may have met the unique values of one that it replaces.
  onFlush({ uow }) {
    const changes = flushing.get(uow)?.changes;
    if (changes === undefined) return;
    // After each deletion MikroORM searches its identity map for links to the row, which would take quadratic time.
    if (changes.removals.length > MANY_REMOVALS)
      for (const { row } of changes.removals) uow.getIdentityMap().delete(row.entity);
    if (deletesLast(changes)) return;
    for (const change of uow.getChangeSets())
      if (change.type === ChangeSetType.DELETE) change.type = ChangeSetType.DELETE_EARLY;
  },
  beforeCreate: beforeStoring,
};

function deletesLast(changes: RowChanges): boolean {
  return changes.removals.length === 0 || [...changes.rows.values()].some(holdingRemoved(changes));
}

/** Has the unit of work store just these changes, so that hooks, subscribers and versions work as in any flush. */
export async function flushChanges(em: EntityManager, planned: RowChanges, leeway?: Leeway): Promise<void> {
  const changes = withSoftRemovalsAsUpdates(planned);
  const { rows, removals, joins } = changes;
  const unit = em.getUnitOfWork(false);
  // A row that is only referred to is not written, whatever a listener has done to its entity.
  for (const entity of unit.getIdentityMap().values())
    if (!rows.has(entity) && stateOf(entity).isInitialized()) retakeSnapshot(em, entity);
  // What becomes of a removed row's children has been decided, and MikroORM would decide it anew.
  for (const { row } of removals) forgetChildren(row);

  for (const row of rows.values()) {
    const { entity, model, version } = row;
    for (const [link, target] of [...row.links, ...row.keptLinks]) setLink(entity, link, target);
    if (version && version.column.path !== model.version) version.column.put(entity, version.to);
    if (row.stored === undefined) em.persist(entity);
  }
  // Unlinking or moving a child has scheduled its removal, if its relation has orphanRemoval.
  for (const { entity, links, keptLinks } of rows.values())
    if (links.size + keptLinks.size > 0) unit.cancelOrphanRemoval(entity);
  for (const join of joins) await storeUnloaded(em, join);
  for (const { row } of removals) unit.remove(row.entity, undefined, { cascade: false });
  storeExactly(em, rows.values());
  subscribe(em.getEventManager(), helper);
  const inTheWay = leeway ? rowsInTheWay(changes, deletesLast(changes)) : [];
  const roomMaker = leeway && new RoomMaker(em, inTheWay, leeway);
  const linksNewRow = ({ stored, links }: RowWrite): boolean =>
    stored !== undefined && [...links.values()].some((it) => it && rows.has(it) && !rows.get(it)?.stored);
  if (inTheWay.length > 0 || [...rows.values()].some(linksNewRow))
    subscribe(em.getEventManager(), updateHelper);
  flushing.set(unit, { changes, roomMaker });
  if (mayPointAtRemoved(changes)) await roomMaker?.unlinkRemoved(changes);
  await em.flush();

  for (const row of rows.values()) await storeWhatFlushLeft(em, row, rows);
}

function forgetChildren({ entity, model }: StoredRow): void {
  for (const list of rowPropertiesOf(model).lists) {
    const held = list.ownerIn(entity)?.[list.property.name];
    if (list.property.exclusive && Utils.isCollection<object>(held) && held.isInitialized())
      setItemsQuietly(held, []);
  }
}

function setLink(entity: object, link: RowProperty<RelationModel>, target: object | null): void {
  const owner = link.ownerIn(entity);
  if (owner == null || (link.valueIn(entity) === target && target !== null)) return;
  link.property.beforeSet?.(owner, target, NO_JOURNAL);
  link.put(entity, target);
}

/** Where a relation has `persist: false`, the column beside it stores the link, and a flush gives that no new key. */
function keysOfNewRows({ entity, model, links }: RowWrite, rows: RowChanges['rows']): Fields {
  const metadata = metadataOf(model);
  const keys: Fields = {};
  for (const [{ path }, target] of links) {
    const prop = metadata.properties[path] as Prop | undefined;
    if (prop?.persist !== false || target === null || !rows.has(target) || rows.get(target)?.stored) continue;
    const twin = twinsOf(prop, metadata).find((it) => it.persist !== false);
    const key: unknown = stateOf(target).getPrimaryKey();
    if (twin && key != null && !sameKey(key, (entity as Fields)[twin.name])) keys[twin.name] = key;
  }
  return keys;
}

/** That is such a key, and a version, which a flush raises only along with some other column. */
async function storeWhatFlushLeft(em: EntityManager, row: RowWrite, rows: RowChanges['rows']): Promise<void> {
  const { entity, model, version } = row;
  const left = keysOfNewRows(row, rows);
  const current = model.version === undefined ? undefined : (entity as Fields)[model.version];
  const isUnraised =
    row.stored !== undefined &&
    version?.column.path === model.version &&
    version &&
    sameValue(current, version.from);
  if (!isUnraised && Object.keys(left).length === 0) return;
  if (model.version !== undefined) {
    if (isDate(current)) {
      // MikroORM compares a version that is a time in the form that the database itself gives it.
      const { length } = metadataOf(model).properties[model.version];
      left[model.version] = raw(em.getPlatform().getCurrentTimestampSQL(length));
    } else left[model.version] = isUnraised ? version.to : current;
  }
  const where = nestedRecord(model.primaryKey, primaryKeyIn(entity, model));
  await em.nativeUpdate(metadataOf(model).class as never, where as never, left as never, { filters: false });
}
