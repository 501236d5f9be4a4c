import { ensureMetadata } from '../mapping/class-metadata.js';
import { withColumns } from '../mapping/column-lists.js';
import type { ColumnLists, ColumnName, ColumnValue } from '../mapping/column-types.js';
import { withOptions } from '../mapping/mapping.js';
import type { ClassRef, Fields } from '../reflection/classes.js';

type Flat<T> = { [K in keyof T]: T[K] };

/** The fields that `FieldsOf` gives a DTO. */
export type FieldsOf<Entity, ReadOnly extends string, Writable extends string> = Flat<
  { readonly [K in keyof Entity as K & ReadOnly]: ColumnValue<Entity[K]> } & {
    -readonly [K in keyof Entity as K & Writable]: ColumnValue<Entity[K]>;
  }
>;

/**
 * A base class that is bound to an entity, with a typed field for each named column. A BigInt, a decimal and bytes
 * become text, so that JSON can carry them. Declare a field in the subclass to give it options.
 *
 * @example
 * class ArticleDto extends FieldsOf(() => Article, { readOnly: ['id'], writable: ['title', 'body'] }) {
 *   @DtoReference('author') authorId!: number;
 * }
 */
export function FieldsOf<
  Entity extends object,
  ReadOnly extends ColumnName<Entity> = never,
  Writable extends ColumnName<Entity> = never,
>(
  entity: ClassRef<Entity>,
  columns: ColumnLists<NoInfer<Entity>, ReadOnly, Writable>,
): new () => FieldsOf<Entity, ReadOnly, Writable> {
  class EntityFields {
    // As class fields would, these come before the subclass's own in JSON. The subclass may have made one an accessor.
    constructor() {
      for (const name of names) if (!(name in this)) (this as Fields)[name] = undefined;
    }
  }
  const metadata = ensureMetadata(EntityFields);
  metadata.mapping = withColumns(withOptions(metadata.mapping, { entity }), columns, EntityFields);
  const names = metadata.mapping.bindings.map(({ name }) => name);
  return EntityFields as new () => FieldsOf<Entity, ReadOnly, Writable>;
}
