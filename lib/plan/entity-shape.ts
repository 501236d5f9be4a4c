import type { Class } from '../reflection/classes.js';

/** What an ORM stores of an entity or an embedded object, as far as choosing columns goes. */
export interface Shape {
  /** The classes that a row may come back as, the declared one first. */
  readonly classes: readonly Class[];
  readonly members: ReadonlyMap<string, Member>;
  /** The members that a foreign key to this entity gives without a join. */
  readonly primaryKeys: readonly string[];
  /** The members that the ORM itself relies on, such as the primary key. Each brings its own essentials. */
  readonly essential: readonly string[];
  /** Set where a listener runs on each loaded row, and would fail the query on a missing column. */
  readonly observed: boolean;
}

/** A stored value. */
export interface ColumnMember {
  readonly kind: 'column';
  /** Left out of an ordinary query, and so loaded only by name. */
  readonly hidden: boolean;
}

/** An embedded object or a relation. */
export interface NestedMember {
  readonly kind: 'embedded' | 'one' | 'many';
  /** Whether the owner is what several of these objects, or just this one, belong to. */
  readonly owned: boolean;
  readonly eager: boolean;
  shape(): Shape;
}

export type Member = ColumnMember | NestedMember;

/** The part of one shape that has to be loaded. */
export class Needs {
  readonly columns = new Set<string>();
  readonly nested = new Map<string, Needs>();
  /** Set when the object has to be there itself, and not only its key. */
  entered = false;
  /** Set when the object is handed to code that may read any of it. */
  opaque = false;

  constructor(
    readonly shape: Shape,
    readonly member?: NestedMember,
  ) {
    for (const name of shape.essential) this.include(name);
    if (shape.observed) this.includeColumns();
  }

  /** Adds a member, and gives what lies below it unless it is a column. */
  include(name: string): Needs | undefined {
    const member = this.shape.members.get(name);
    if (member === undefined) return undefined;
    if (member.kind === 'column') return void this.columns.add(name);
    const below = this.nested.get(name) ?? new Needs(member.shape(), member);
    this.nested.set(name, below);
    return below;
  }

  /** Adds what an ordinary query would load, relations aside. */
  includeColumns(): void {
    for (const [name, member] of this.shape.members) {
      if (member.kind === 'column' ? !member.hidden : member.kind === 'embedded')
        this.include(name)?.includeColumns();
    }
  }
}
