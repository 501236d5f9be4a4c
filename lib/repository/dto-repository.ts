import { TransferError } from '../errors/geda.error.js';
import { ormErrors } from '../errors/orm-messages.js';
import type { Untyped } from '../mapping/options.js';
import { type Class, isClass } from '../reflection/classes.js';
import type { MappingChoice } from '../schema/body-checker.js';
import type { CreateOf, PatchOf } from '../schema/body-types.js';
import type { DtoSupport } from '../support/dto-support.js';
import { errorOfCall } from './call-errors.js';
import { changeLinks } from './change-links.js';
import { deleteRow, deleteRows } from './delete-rows.js';
import { findPage } from './find-page.js';
import { Operation } from './operation.js';
import type {
  BodyOptions,
  CursorPage,
  DeleteManyOptions,
  DeleteOptions,
  DtoRepositoryOptions,
  FindOptions,
  LinkOptions,
  Page,
  ReadOptions,
  ScrollOptions,
  WhereOf,
} from './repository.options.js';
import { Resource } from './resource.js';
import type { RowKey } from './row-key.js';
import { scrollPage } from './scroll-page.js';
import { createRow, createRows, updateRow, upsertRow } from './write-body.js';

/**
 * Reads rows as DTOs, and stores bodies as rows. A write is checked, and then stored whole or not at all.
 *
 * @example
 * const orders = new DtoRepository(support, OrderDto);
 * const order = await orders.patch(7, { note: 'Ring twice' });
 */
export class DtoRepository<Dto extends object, Entity = Untyped, Where = WhereOf<Entity>> {
  private resource: Resource | undefined = undefined;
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

  /**
   * The page after a cursor. Each row that stays in place comes exactly once, whatever is added or removed meanwhile.
   *
   * @example
   * const { items, next } = await articles.scroll({ orderBy: '-createdAt', take: 20, after });
   */
  scroll(options: ScrollOptions<Where> = {}): Promise<CursorPage<Dto>> {
    return this.run(options, SCROLL_OPTIONS, (operation) => scrollPage<Dto>(operation, options));
  }

  /** The DTO of the row with a key, or null. The key may be an object with a unique key, and further values that the row must have. */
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
  create(body: CreateOf<Dto>, options: BodyOptions<Entity> = {}): Promise<Dto> {
    return this.write(options, BODY_OPTIONS, (operation) => createRow<Dto>(body, operation, options));
  }

  /** Stores a new row for each of up to 10,000 bodies, all or none, and gives their DTOs in that order. */
  createMany(bodies: readonly CreateOf<Dto>[], options: BodyOptions<Entity> = {}): Promise<Dto[]> {
    return this.write(options, BODY_OPTIONS, (operation) => createRows<Dto>(bodies, operation, options));
  }

  /** Stores the fields that a body has, and gives the DTO as stored. */
  patch(key: RowKey, body: PatchOf<Dto>, options: BodyOptions<Entity> = {}): Promise<Dto> {
    return this.write(options, BODY_OPTIONS, (operation) =>
      updateRow<Dto>('patch', key, body, operation, options),
    );
  }

  /** Like `patch`, but a field that the body leaves out becomes null. */
  replace(key: RowKey, body: CreateOf<Dto>, options: BodyOptions<Entity> = {}): Promise<Dto> {
    return this.write(options, BODY_OPTIONS, (operation) =>
      updateRow<Dto>('replace', key, body, operation, options),
    );
  }

  /**
   * `patch` if the key finds a row, and otherwise `create` with the key's values.
   *
   * @example
   * await settings.upsert({ userId }, { theme: 'dark' });
   */
  upsert(key: RowKey, body: PatchOf<Dto>, options: BodyOptions<Entity> = {}): Promise<Dto> {
    return this.write(options, BODY_OPTIONS, (operation) => upsertRow<Dto>(key, body, operation, options));
  }

  /**
   * Adds rows to a list of the entity, which the DTO need not have, and gives the DTO as stored.
   *
   * @example
   * await articles.link({ slug }, 'likes.user', [userId]);
   */
  link(key: RowKey, path: string, keys: readonly RowKey[], options: LinkOptions<Entity> = {}): Promise<Dto> {
    return this.write(options, LINK_OPTIONS, (operation) =>
      changeLinks<Dto>({ key, path, keys, adds: true }, operation, options),
    );
  }

  /** Takes rows out of such a list. A key that is not in it changes nothing. */
  unlink(
    key: RowKey,
    path: string,
    keys: readonly RowKey[],
    options: LinkOptions<Entity> = {},
  ): Promise<Dto> {
    return this.write(options, LINK_OPTIONS, (operation) =>
      changeLinks<Dto>({ key, path, keys, adds: false }, operation, options),
    );
  }

  /** Deletes a row with what the DTO can write under it, or softly where the entity has a column for that. */
  delete(key: RowKey, options: DeleteOptions<Entity> = {}): Promise<void> {
    return this.write(options, DELETE_OPTIONS, (operation) => deleteRow(key, operation, options));
  }

  /** Deletes each row that `find` would give, all or none, and tells how many. It needs a condition. */
  deleteMany(options: DeleteManyOptions<Entity, Where>): Promise<number> {
    return this.write(options ?? {}, DELETE_MANY_OPTIONS, (operation) =>
      deleteRows(operation, options ?? {}),
    );
  }

  /** @internal */
  current(): Resource {
    const cache = this.support.registries.cache(this.choice);
    if (this.resource?.cache !== cache) this.resource = new Resource(cache, this.dto, this.choice.entity);
    return this.resource;
  }

  private async readOne(key: unknown, operation: Operation): Promise<Dto | null> {
    const matches = operation.filtered(operation.parseKey(key)?.matches);
    if (matches === undefined) return null;
    const found = await operation.resource.transactions.read(operation.transaction, (call) =>
      operation.read<Dto>(call, { matches }),
    );
    return found.at(0) ?? null;
  }

  private write<T>(
    options: ReadOptions,
    known: readonly string[],
    work: (operation: Operation) => Promise<T>,
  ): Promise<T> {
    return this.run(options, known, (operation) => {
      operation.resource.refuseWrites();
      operation.takesValues = true;
      return work(operation);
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
    const operation = new Operation(this.support, this.dto, resource, options, this.choice);
    try {
      return await work(operation);
    } catch (thrown) {
      const error = await errorOfCall(thrown, operation);
      if (error instanceof TransferError) resource.cache.noticeFailure(error);
      throw error;
    }
  }
}

const READ_OPTIONS = ['context', 'adapters', 'groups', 'locals', 'preserveIdentity', 'transaction', 'depth'];
const WRITE_OPTIONS = [...READ_OPTIONS, 'needs', 'beforeSave', 'onChanges'];
const BODY_OPTIONS = [...WRITE_OPTIONS, 'set'];
const LINK_OPTIONS = [...WRITE_OPTIONS, 'key'];
const DELETE_OPTIONS = [...WRITE_OPTIONS, 'version', 'beforeDelete'];
const DELETE_MANY_OPTIONS = ['where', 'filter', ...WRITE_OPTIONS, 'beforeDelete'];
const LIST_OPTIONS = ['take', 'filter', 'search', 'nulls', ...READ_OPTIONS];
const FIND_OPTIONS = ['where', 'orderBy', 'skip', ...LIST_OPTIONS];
const SCROLL_OPTIONS = ['where', 'orderBy', 'after', ...LIST_OPTIONS];
