import type {
  ColumnDomain,
  ColumnModel,
  EntityModel,
  RelationModel,
} from '../../entity-model/entity-model.js';
import type { Join } from '../../orm/tables/tables.js';
import type { Class } from '../../reflection/classes.js';

// An ORM without entities, whose rows are plain objects with a property for each foreign key, says no more than this.

export interface TableDescription extends Pick<EntityModel, 'isView' | 'whyAbsent'> {
  /** The class that stands for the table in mappings. */
  readonly type: Class;
  /** The table's name in the database, with its schema's. */
  readonly table: string;
  readonly columns: readonly ColumnDescription[];
  readonly primaryKey: readonly string[];
  /** The other unique constraints. */
  readonly uniqueKeys: readonly (readonly string[])[];
  readonly relations: readonly RelationDescription[];
}

export type ColumnDescription = ColumnDomain &
  Partial<Pick<ColumnModel, 'toDatabase'>> &
  Pick<
    ColumnModel,
    | 'name'
    | 'nullable'
    | 'isArray'
    | 'innerDimensions'
    | 'hasDefault'
    | 'constantDefault'
    | 'fromDatabase'
    | 'generated'
    | 'isComputed'
    | 'valueType'
    | 'transformed'
    | 'databaseNames'
  >;

export interface RelationDescription
  extends Join, Pick<RelationModel, 'name' | 'inverse' | 'implied' | 'isLoose'> {
  /** A `link` has its foreign key in this table, `child` and `children` in the other, and `joined` in a hidden one. */
  readonly kind: 'link' | 'child' | 'children' | 'joined';
  readonly target: Class;
}
