import type { Transfer } from '../adapters/adapter.interfaces.js';
import { allOrNothing } from '../assembler/all-or-nothing.js';
import { writeFields } from '../engine/interpreter/write-fields.js';
import { orderWrites } from '../engine/interpreter/write-order.js';
import { Call, type CallOptions, transferFor } from '../engine/runtime/call.js';
import type { RowTracker } from '../engine/runtime/row-tracker.js';
import { keyPartIn, sameKey } from '../entity-model/keys.js';
import { ormErrors } from '../errors/orm-messages.js';
import { rowFailures } from '../errors/row-messages.js';
import { toGedaError, within } from '../errors/transfer-failure.js';
import { failures } from '../errors/transfer-messages.js';
import type { RowChanges } from '../orm/changes/row-changes.js';
import type { WriteRecord } from '../orm/changes/write-record.js';
import type { Reading } from '../orm/connection/transaction-runner.js';
import { countItems } from '../orm/fetch/count-items.js';
import { visibleRowsFor } from '../orm/fetch/row-filter.js';
import type { Match, RowQuery, VisibleRows } from '../orm/query/row-query.js';
import { sizeAsTree } from '../orm/select/loaded-entities.js';
import { tooLargeAtDepth } from '../orm/select/wanted-fields.js';
import { isVersion } from '../plan/plan.js';
import { RecursionPath } from '../plan/recursion-path.js';
import { getOrCreate } from '../reflection/caches.js';
import type { Class } from '../reflection/classes.js';
import { isArray } from '../reflection/values.js';
import { BodyChecker, type MappingChoice } from '../schema/body-checker.js';
import type { BodyMode } from '../schema/shape.js';
import { callOptions } from '../support/call-options.js';
import type { DtoSupport } from '../support/dto-support.js';
import type { TransferOptions } from '../support/support.options.js';
import type { ReadOptions } from './repository.options.js';
import type { Resource } from './resource.js';
import { type ParsedKey, parseKey } from './row-key.js';

/** The changes that a write has handed to the database, and where in the body they come from. */
export interface Saving {
  readonly changes: RowChanges;
  readonly record: WriteRecord;
}

/** One call of the repository: who asks, and what they may see. */
export class Operation {
  readonly groups: readonly string[];
  transfer: Transfer;
  /** Set where the support has a `rowFilter`. */
  readonly visible: VisibleRows | undefined;
  /** Set where the DTO leads to one that contains itself. */
  readonly recursion: RecursionPath | undefined;
  /** The ORM's handle, where the caller has passed one. */
  readonly transaction: object | undefined;
  /** Whether the caller gives values that the database may refuse. */
  takesValues = false;
  saving: Saving | undefined = undefined;
  /** What one of the application's hooks has thrown, which reaches the caller as it is. */
  hookError: unknown = undefined;
  /** The error for the call's own key, once it has found no row. */
  missingRow: Error | undefined = undefined;
  private readonly depth: number;
  private options: TransferOptions & CallOptions;

  constructor(
    readonly support: DtoSupport,
    private readonly dto: Class | string,
    readonly resource: Resource,
    { context, adapters, groups, locals, preserveIdentity, transaction, depth = 1 }: ReadOptions,
    private readonly choice: MappingChoice,
  ) {
    const { maxDepth } = resource.cache.limits;
    if (!Number.isInteger(depth) || depth < 0 || depth > maxDepth)
      throw toGedaError(
        within(depth > maxDepth ? failures.tooDeep(maxDepth) : rowFailures.notACount(), 'depth'),
        true,
      );
    // `perCall` is asked here, and not again by each transfer.
    const caller = callOptions({ groups, locals }, support.perCall);
    this.groups = caller?.groups ?? [];
    this.options = {
      context,
      adapters,
      preserveIdentity,
      registry: choice.registry,
      alwaysThrows: true,
      groups: this.groups,
      locals: caller?.locals ?? {},
    };
    this.depth = depth;
    this.transaction = transaction;
    this.recursion = resource.isRecursive ? new RecursionPath([resource.ref.identity], depth) : undefined;
    this.transfer = transferFor(this.options, resource.cache.rowFilter);
    this.visible = resource.cache.rowFilter && visibleRowsFor(this.transfer);
  }

  /** From here on, the application's code gets the handle as `transfer.transaction`. */
  enterTransaction(handle: object): void {
    this.options = { ...this.options, storingIn: handle };
    this.transfer = transferFor(this.options, this.resource.cache.rowFilter);
  }

  /** Adds the conditions of `rowFilter` and of the DTO's subtype. Undefined stands for conditions that no row meets. */
  filtered(matches: readonly Match[] | undefined): Match[] | undefined {
    const own = this.visible ? this.visible.matches(this.resource.model) : [];
    return matches && own && [...matches, ...own, ...this.resource.ownRows];
  }

  parseKey(key: unknown): ParsedKey | undefined {
    return parseKey(key, this.resource, this.visible);
  }

  /** Gives the checked copy of a body, or with `isList` of an array of them. `set` names what the call itself fills. */
  check(sent: unknown, mode: BodyMode, set: readonly string[], isList = false): Promise<object> {
    const { resource, groups, transfer } = this;
    const given = [...(this.visible?.demanded(resource.model).keys() ?? []), ...set];
    const newChecker = (): BodyChecker =>
      new BodyChecker(this.support, this.dto, mode, { ...this.choice, isList }, given);
    return getOrCreate(resource.checkers, [mode, isList, ...given].join(), newChecker).accept(sent, {
      groups,
      transfer,
    });
  }

  async read<Dto>(call: Reading, query: RowQuery): Promise<Dto[]> {
    return this.assemble(call, await this.load(call, query));
  }

  /** The entities for some DTOs. */
  async load(call: Reading, query: RowQuery): Promise<object[]> {
    const { resource, depth } = this;
    const selection = resource.selectionToRead(depth);
    const entities = await call.session.read(selection, { ...query, visible: this.visible });
    const { maxItems } = resource.cache.limits;
    if (this.recursion && depth > 1 && sizeAsTree(selection, entities) > maxItems) throw tooLargeAtDepth();
    await countItems(selection, entities, call.session.itemCounter, this);
    return entities;
  }

  async assemble<Dto>(call: Reading, entities: readonly object[]): Promise<Dto[]> {
    const options = { ...this.options, recursionLimit: this.recursion };
    return (await call.alongside(() => this.support.assembleDtosAsync(this.dto, entities, options))) as Dto[];
  }

  async runHook(hook: () => unknown): Promise<void> {
    try {
      await hook();
    } catch (error) {
      throw (this.hookError = error);
    }
  }

  /** Gives the written entity for a body, or for each of an array. It is new unless one was loaded. */
  async map(
    body: object,
    loaded: object | undefined,
    replaces: boolean,
    rowTracker: RowTracker,
    onChanges?: TransferOptions['onChanges'],
  ): Promise<object[]> {
    const mode = replaces ? ('replace' as const) : undefined;
    const options = { ...this.options, dtoClass: this.dto, mode, onChanges, rowTracker };
    const type = this.resource.ref.entity?.key ?? this.resource.entityClass;
    return isArray(body)
      ? this.support.assembleEntitiesAsync(body, type, options)
      : [await this.support.assembleEntityAsync(body, loaded ?? type, options)];
  }

  /** Refuses a version that is not the entity's, as a write of a body with that version would. */
  async checkVersion(entity: object, version: unknown): Promise<void> {
    const { cache, ref, model } = this.resource;
    const pipes = cache
      .mapperFor(ref)
      .classMapperFor(entity)
      .writers.filter(({ field }) => isVersion(field));
    if (pipes.length === 0 && version != null) {
      if (model.version === undefined) throw ormErrors.hasNoVersion(ref.where);
      if (!sameKey(keyPartIn(entity, model, model.version), version))
        throw toGedaError(failures.staleVersion(), true);
    }
    const dto = Object.fromEntries(
      pipes.map(({ field }) => [field.name, version === '' ? undefined : version]),
    );
    const call = new Call(cache, this.options, true, true);
    await allOrNothing(call, () =>
      writeFields(orderWrites(pipes), 0, [], { dto, entity, holder: entity, fresh: false }, call),
    );
  }

  noRow(key: unknown): Error {
    return (this.missingRow = toGedaError(rowFailures.noRow(this.resource.model.name, key), true));
  }
}
