import type {
  EmbeddedModel,
  EntityModel,
  PropertyModel,
  RelationModel,
} from '../../entity-model/entity-model.js';
import type { FieldPlan } from '../../plan/plan.js';

/** What the repository loads for. Without one, a selection is for the ORM's own load and save. */
export interface SelectionPurpose {
  alwaysLoaded(model: EntityModel): readonly string[];
  readonly writes: boolean;
}

/** A field whose items the database is to count, for each entity that a selection has at one place. */
export interface CountedList {
  readonly field: FieldPlan<'count'>;
  readonly relation: RelationModel;
}

/** The part of one entity, or embedded object, that has to be loaded. */
export class ColumnSelection {
  readonly columns = new Set<string>();
  readonly nested = new Map<string, ColumnSelection>();
  readonly counted: CountedList[] = [];
  /** Set when the related row has to be loaded itself. Otherwise the foreign key that points at it will do. */
  private entered = false;
  /** Set for a link whose key stands in a list, which leaves out the rows that `rowFilter` hides. */
  isListed = false;
  /** The fields that hand the object to code which may read any of it. */
  readonly seenWholeBy = new Set<string>();

  constructor(
    readonly model: EntityModel,
    readonly purpose?: SelectionPurpose,
    readonly property?: EmbeddedModel | RelationModel,
    private readonly parent?: ColumnSelection,
  ) {
    if (property?.kind !== 'relation') this.enter();
  }

  get isKeyOnly(): boolean {
    return !this.entered;
  }

  /** Loads the row, with what the ORM and the application's listeners rely on. */
  enter(): void {
    if (this.entered) return;
    this.entered = true;
    const { model, property, purpose } = this;
    for (const name of purpose?.alwaysLoaded(model) ?? model.alwaysLoaded) this.include(name);
    if (purpose?.writes && model.version !== undefined) this.includePath(model.version);
    const { onLoad, onSave } = model.listeners();
    if (onLoad || (onSave && purpose?.writes !== false)) this.includeEager();
    else if (property?.kind === 'embedded' && property.indivisible) this.includeColumns();
  }

  /** Adds a property, and gives what lies below it unless it is a column. */
  include(name: string): ColumnSelection | undefined {
    const property = loadable(this.model, name);
    if (property === undefined) return undefined;
    this.enter();
    // What only shows a relation's key is filled from that relation.
    if (
      this.purpose &&
      property.kind === 'column' &&
      property.generated &&
      property.foreignKeyOf !== undefined &&
      !property.inserts
    )
      return void this.include(property.foreignKeyOf);
    if (property.kind === 'column') return void this.columns.add(name);
    const below =
      this.nested.get(name) ?? new ColumnSelection(property.related(), this.purpose, property, this);
    this.nested.set(name, below);
    return below;
  }

  includePath(path: string): void {
    path.split('.').reduce<ColumnSelection | undefined>((at, name) => at?.include(name), this);
  }

  /** Adds what an ordinary query would load, relations aside. */
  includeColumns(): void {
    for (const [name, { kind, eager }] of this.model.properties) {
      if (eager && kind !== 'relation') this.include(name)?.includeColumns();
    }
  }

  /** Adds all that an ordinary query would load, which is what a listener is written for. */
  includeEager(): void {
    for (const [name, property] of this.model.properties) {
      if (property.eager && !this.cameThrough(property)) this.include(name)?.includeEager();
    }
  }

  /** Whether this relation is also on the way here, as in a tree. */
  get repeats(): boolean {
    return this.property !== undefined && this.parent?.cameThrough(this.property) === true;
  }

  /** The nearest part above this one that is a row. */
  get owningRow(): ColumnSelection | undefined {
    return this.parent?.property?.kind === 'embedded' ? this.parent.owningRow : this.parent;
  }

  private cameThrough(property: PropertyModel): boolean {
    return this.property === property || this.parent?.cameThrough(property) === true;
  }

  /** This selection and all below it. */
  flatten(): ColumnSelection[] {
    return [this, ...[...this.nested.values()].flatMap((below) => below.flatten())];
  }
}

/** What the ORM's own query would load, and the key that a row is asked for by. */
export function ordinarySelection(
  model: EntityModel,
  keyPaths: readonly string[],
  purpose?: SelectionPurpose,
): ColumnSelection {
  const selection = new ColumnSelection(model, purpose);
  selection.includeEager();
  for (const path of keyPaths) selection.includePath(path);
  return selection;
}

export function loadable(model: EntityModel, name: string): PropertyModel | undefined {
  const property = model.properties.get(name);
  return property?.kind === 'column' && property.transient ? undefined : property;
}

/** Whether the owner's own row says which entity a relation holds. */
export function pointsAtPrimaryKey(relation: PropertyModel | undefined): boolean {
  if (relation?.kind !== 'relation') return false;
  const { foreignKey } = relation;
  const { primaryKey } = relation.related();
  return foreignKey?.length === primaryKey.length && primaryKey.every((path) => foreignKey.includes(path));
}
