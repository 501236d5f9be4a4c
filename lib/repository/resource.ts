import type { MapperCache } from '../assembler/mapper-cache.js';
import { type EntityModel, modelOf } from '../entity-model/entity-model.js';
import { DATABASE_OF, type OrmPlugin, type StoringPlugin } from '../entity-model/orm-plugin.js';
import { mappingMessages } from '../errors/mapping-messages.js';
import { ormErrors } from '../errors/orm-messages.js';
import { checkCreatable } from '../orm/changes/creatable-rows.js';
import { type MappingWrites, writesOf } from '../orm/changes/mapping-writes.js';
import { including } from '../orm/changes/rows-by-key.js';
import type { TransactionRunner } from '../orm/connection/transaction-runner.js';
import { subtypeMatches } from '../orm/fetch/subtype-rows.js';
import type { Match } from '../orm/query/row-query.js';
import { ColumnSelection } from '../orm/select/column-selection.js';
import { isNested, isRecursive, mappedFields } from '../orm/select/mapped-fields.js';
import { addNeeds, addToSelection } from '../orm/select/select-for-dto.js';
import { cachedSelection } from '../orm/select/selection-cache.js';
import { fieldsSentIn, fieldsToDepth, outlineOf, type WantedFields } from '../orm/select/wanted-fields.js';
import { widenSelection } from '../orm/select/widen-selection.js';
import type { MappingRef } from '../plan/plan.js';
import { mistakeAt, throwIfBlocked } from '../plan/problems.js';
import { type Class, nameOf } from '../reflection/classes.js';
import type { BodyChecker } from '../schema/body-checker.js';

/** A DTO with its entity and database, as they are for one state of the support's registries. */
export class Resource {
  readonly ref: MappingRef;
  /** The class as the mapping declares it. */
  readonly entityClass: Class;
  readonly model: EntityModel;
  readonly orm: OrmPlugin;
  readonly transactions: TransactionRunner;
  readonly writes: MappingWrites;
  readonly isRecursive: boolean;
  /** What a row has to meet, where the DTO stands for only some subtypes. */
  readonly ownRows: readonly Match[];
  readonly checkers = new Map<string, BodyChecker>();

  constructor(
    readonly cache: MapperCache,
    dto: Class | string,
    entity: Class | string | undefined,
  ) {
    this.ref = cache.rootFor(dto, entity).ref;
    const { where } = this.ref;
    const plan = this.ref.plan(this.ref.expectedClass());
    throwIfBlocked(plan.problems, false);
    cache.noteRepository(plan.dtoClass);
    const type = this.ref.entity?.concrete;
    if (type === undefined) throw mistakeAt(where, mappingMessages.noAutoBinding());
    const orm = cache.planner.settings.orm as (OrmPlugin & StoringPlugin) | undefined;
    const [transactions, model] = [orm?.[DATABASE_OF]?.(type), modelOf(orm, type)];
    if (orm === undefined || transactions === undefined) throw ormErrors.noPlugin(where);
    if (model === undefined || (model.primaryKey.length === 0 && !model.isView))
      throw ormErrors.notAnEntity(where, nameOf(type));
    [this.model, this.orm, this.transactions] = [model, orm, transactions as TransactionRunner];
    this.entityClass = this.ref.entity?.declared ?? type;
    this.ownRows = subtypeMatches(plan, model);
    const fields = mappedFields(this.ref, model);
    this.writes = writesOf(fields);
    for (const { field, end } of fields) {
      const key = field.kind === 'reference' && field.lookup.creates ? field.lookup.key() : undefined;
      const mayGetMore =
        cache.rowFilter !== undefined || (end?.kind === 'relation' && (end.foreignKey?.length ?? 0) > 1);
      if (key?.model) checkCreatable(key.model, key.paths, mayGetMore ? undefined : []);
    }
    this.isRecursive =
      plan.recursive || fields.some(({ field }) => isNested(field) && isRecursive(field.ref));
  }

  refuseWrites(): void {
    if (this.model.isView) throw ormErrors.writesToView(this.ref.where, this.model.name);
  }

  /** What reading the DTO needs. */
  selectionToRead(depth: number): ColumnSelection {
    const levels = this.isRecursive ? depth : 1;
    return cachedSelection(this, String(levels), () => this.select(false, [this.readable(levels)]));
  }

  /** What writing a body needs. With a hook's `needs`, that is going to see all that the DTO shows as well. `paths` come on top. */
  selectionToWrite(
    body: object,
    replaces: boolean,
    needs: readonly string[] | undefined,
    paths: readonly string[] = [],
  ): ColumnSelection {
    const make = (): ColumnSelection => {
      const sent = fieldsSentIn([body], replaces);
      const selection = this.select(
        true,
        needs || this.model.listeners().onSave ? [sent, this.readable(1)] : [sent],
        needs,
      );
      selection.includeColumns();
      return including(selection, paths);
    };
    const outline = outlineOf([body], this.ref);
    if (outline === undefined) return make();
    const known = cachedSelection(
      this,
      `${replaces} ${outline} ${needs?.length} ${needs?.join()} ${paths.join()}`,
      make,
    );
    // A subclass may have a mapping of its own, with fields that the outline does not tell of.
    return known.flatten().some(({ model }) => model.classes.length > 1) ? make() : known;
  }

  /** A row's own columns, and what a hook needs. */
  selectionToDelete(needs: readonly string[]): ColumnSelection {
    return cachedSelection(this, `delete ${needs.join()}`, () => {
      const selection = this.select(true, [fieldsSentIn([{}], false)], needs);
      selection.includeColumns();
      return selection;
    });
  }

  selectionOfNeeds(needs: readonly string[]): ColumnSelection {
    return cachedSelection(this, `needs ${needs.join()}`, () => this.select(true, [], needs));
  }

  readonly emptySelection = (model: EntityModel, writes: boolean): ColumnSelection =>
    new ColumnSelection(model, {
      alwaysLoaded: (it) => this.transactions.connection.alwaysLoaded(it),
      writes,
    });

  private readable(depth: number): WantedFields {
    return fieldsToDepth(this.ref, depth, ({ reads }) => reads);
  }

  private select(
    writes: boolean,
    all: readonly WantedFields[],
    needs: readonly string[] = [],
  ): ColumnSelection {
    const selection = this.emptySelection(this.model, writes);
    addNeeds(selection, needs);
    for (const wanted of all) addToSelection(selection, this.ref, wanted);
    widenSelection(selection);
    return selection;
  }
}
