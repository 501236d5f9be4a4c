import { TransferError } from '../errors/geda.error.js';
import { ormErrors } from '../errors/orm-messages.js';
import type { Untyped } from '../mapping/options.js';
import { getOrCreate } from '../reflection/caches.js';
import { type Class, isClass } from '../reflection/classes.js';
import { BodyChecker, type MappingChoice } from '../schema/body-checker.js';
import type { CreateOf, PatchOf } from '../schema/body-types.js';
import type { BodyMode } from '../schema/shape.js';
import type { DtoSupport } from '../support/dto-support.js';
import { errorOfCall } from './call-errors.js';
import { findPage } from './find-page.js';
import { Operation } from './operation.js';
import type {
  DtoRepositoryOptions,
  FindOptions,
  Page,
  ReadOptions,
  WhereOf,
  WriteOptions,
} from './repository.options.js';
import { Resource } from './resource.js';
import { furtherMatchesIn, matchesForKey } from './row-key.js';
import { writeBody } from './write-body.js';

/**
 * Reads rows as DTOs, and stores bodies as rows. A write is checked, and then stored whole or not at all.
 *
 * @example
 * const orders = new DtoRepository(support, OrderDto);
 * const order = await orders.patch(7, { note: 'Ring twice' });
 */
export class DtoRepository<Dto extends object, Entity = Untyped, Where = WhereOf<Entity>> {
  private resource: Resource | undefined = undefined;
  private readonly checkers = new Map<string, BodyChecker>();
  private readonly choice: MappingChoice;

  constructor(
    private readonly support: DtoSupport,
    private readonly dto: Class<Dto> | string,
    { entity, registry }: DtoRepositoryOptions<Entity> = {},
  ) {
    this.choice = { entity, registry };
    if (isClass(dto)) support.registries?.engine.host.storedByRepository.add(dto);
  }

  /** A page of DTOs, and how many rows there are in all. */
  find(options: FindOptions<Where> = {}): Promise<Page<Dto>> {
    return this.run(options, FIND_OPTIONS, (operation) => findPage<Dto>(operation, options));
  }

  /** The DTO of the row with a key, or null. The key may be an object with further values that the row must have. */
  findOne(key: RowKey, options: ReadOptions = {}): Promise<Dto | null> {
    return this.run(options, READ_OPTIONS, (operation) => this.readOne(key, operation));
  }

  /** Like `findOne`, but a missing row is a `NO_ROW`, which a client gets as a 404. */
  get(key: RowKey, options: ReadOptions = {}): Promise<Dto> {
    return this.run(options, READ_OPTIONS, async (operation) => {
      const dto = await this.readOne(key, operation);
      if (dto === null) throw operation.noRow(key);
      return dto;
    });
  }

  /** Stores a new row, and gives its DTO as stored. */
  create(body: CreateOf<Dto>, options: WriteOptions<Entity> = {}): Promise<Dto> {
    return this.write('create', undefined, body, options);
  }

  /** Stores the fields that a body has, and gives the DTO as stored. */
  patch(key: RowKey, body: PatchOf<Dto>, options: WriteOptions<Entity> = {}): Promise<Dto> {
    return this.write('patch', key, body, options);
  }

  /** Like `patch`, but a field that the body leaves out becomes null. */
  replace(key: RowKey, body: CreateOf<Dto>, options: WriteOptions<Entity> = {}): Promise<Dto> {
    return this.write('replace', key, body, options);
  }

  /** @internal */
  current(): Resource {
    const cache = this.support.registries.cache(this.choice);
    if (this.resource?.cache !== cache) this.resource = new Resource(cache, this.dto, this.choice.entity);
    return this.resource;
  }

  private async readOne(key: unknown, operation: Operation): Promise<Dto | null> {
    const matches = operation.filtered(matchesForKey(key, operation.resource));
    if (matches === undefined) return null;
    const found = await operation.resource.transactions.read(operation.transaction, (call) =>
      operation.read<Dto>(call, { matches }),
    );
    return found.at(0) ?? null;
  }

  private write(mode: BodyMode, key: unknown, sent: unknown, options: WriteOptions<Entity>): Promise<Dto> {
    return this.run(options, WRITE_OPTIONS, async (operation) => {
      const { resource, groups, visible } = operation;
      const ofKey = mode === 'create' ? [] : matchesForKey(key, resource);
      const matches = operation.filtered(ofKey);
      const given = [...(visible?.demanded(resource.model).keys() ?? [])];
      const newChecker = (): BodyChecker => new BodyChecker(this.support, this.dto, mode, this.choice, given);
      const body = await getOrCreate(this.checkers, [mode, ...given].join(), newChecker).accept(sent, {
        groups,
        transfer: operation.transfer,
      });
      if (matches === undefined)
        throw mode === 'create' ? ormErrors.unfitFilter(resource.model.name) : operation.noRow(key);
      const write = {
        body,
        replaces: mode === 'replace',
        row:
          mode === 'create'
            ? undefined
            : { key, matches, further: furtherMatchesIn(ofKey ?? [], resource.model) },
      };
      operation.takesValues = true;
      return resource.transactions.write(options.transaction, (call) =>
        writeBody<Dto>(write, operation, call, options),
      );
    });
  }

  private async run<T>(
    options: ReadOptions,
    known: readonly string[],
    work: (operation: Operation) => Promise<T>,
  ): Promise<T> {
    const unknown = Object.keys(options).find((name) => !known.includes(name));
    if (unknown !== undefined) throw ormErrors.unknownOption(unknown, known);
    const resource = this.current();
    const operation = new Operation(this.support, this.dto, resource, options, this.choice.registry);
    try {
      return await work(operation);
    } catch (thrown) {
      const error = await errorOfCall(thrown, operation);
      if (error instanceof TransferError) resource.cache.noticeFailure(error);
      throw error;
    }
  }
}

/** A primary key, or an object of plain values that includes one. */
export type RowKey = string | number | bigint | object;

const READ_OPTIONS = ['context', 'adapters', 'groups', 'locals', 'preserveIdentity', 'transaction', 'depth'];
const WRITE_OPTIONS = [...READ_OPTIONS, 'needs', 'beforeSave', 'onChanges'];
const FIND_OPTIONS = ['where', 'orderBy', 'skip', 'take', ...READ_OPTIONS];
