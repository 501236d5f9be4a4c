import type { Fields } from '../../reflection/classes.js';
import type { PropertyShape, ScalarShape } from '../shape.js';
import type { Check } from './check-run.js';

const SMALL = 2 ** 30 - 1;
const SHORT = 32;

/** A property and its check. All have one class, which keeps the loops over them quick. */
export class CheckedProperty {
  readonly name: string;
  readonly groups: readonly string[] | undefined;
  /** Whether every object inherits something under this name, as with `valueOf`. */
  readonly isInherited: boolean;
  readonly mayBeDemanded: boolean;
  readonly hasOwnMessages: boolean;
  readonly nullIsAbsent: boolean;
  readonly keepsNull: boolean;
  /** Set for a plain value with no rule of the user's, which can be looked at without noting anything. */
  readonly scalar: ScalarShape | undefined;
  /** Small whole numbers within these bounds, and short texts up to this length, need no further look. */
  readonly least: number;
  readonly most: number;
  readonly longest: number;

  /** An ignored property has no check. */
  constructor(
    readonly shape: PropertyShape,
    readonly check: Check | undefined,
  ) {
    this.name = shape.name;
    this.groups = shape.groups;
    this.isInherited = shape.name in Object.prototype;
    this.mayBeDemanded =
      shape.required !== false ||
      Boolean(shape.requiredBy?.length) ||
      Boolean(shape.isReplaced && shape.isEmptiedByNull && shape.rule);
    this.hasOwnMessages = shape.decorators?.rules.hasOwnMessages === true;
    this.nullIsAbsent = shape.nullIsAbsent === true;
    this.keepsNull = shape.nullable && !this.nullIsAbsent;
    this.scalar = shape.shape.kind === 'scalar' && shape.rule === undefined ? shape.shape : undefined;
    const {
      type,
      minimum = -SMALL,
      maximum = SMALL,
      maxLength = SHORT,
    } = this.scalar?.onlyBounds ? this.scalar.json : ({} as Fields);
    const isNumber = type === 'integer' || type === 'number';
    this.least = isNumber ? Math.max(minimum as number, -SMALL) | 0 : 1;
    this.most = isNumber ? Math.min(maximum as number, SMALL) | 0 : 0;
    this.longest = type === 'string' ? Math.min(maxLength as number, SHORT) : -1;
  }
}

/**
 * Copies the usual body in one pass: one that lacks nothing, has nothing to drop, and whose plain values can stay as
 * they are. It notes no fault, and gives undefined for any other body. What is no plain value is yet to be checked.
 */
export class UsualBodyCopier {
  private readonly usual: readonly CheckedProperty[];
  private readonly positions: ReadonlyMap<string, number>;
  private readonly demanded: number;
  /** Makes plain objects that V8 lays out for this DTO alone, which `{}` does not. */
  private readonly Copy = function () {} as unknown as new () => Fields;

  constructor(properties: readonly CheckedProperty[]) {
    this.usual = properties.filter(
      (it) => it.check && !it.groups && !it.isInherited && (it.scalar || !it.nullIsAbsent),
    );
    this.positions = new Map(this.usual.map(({ name }, index) => [name, index]));
    this.demanded = properties.filter(({ mayBeDemanded }) => mayBeDemanded).length;
    this.Copy.prototype = Object.prototype;
  }

  copy(body: Fields): Fields | undefined {
    const { usual } = this;
    const copy = new this.Copy();
    let index = -1;
    let met = 0;
    for (const name in body) {
      if (++index >= usual.length || usual[index].name !== name) index = this.positions.get(name) ?? -1;
      const value = body[name];
      if (index < 0 || value === undefined) return undefined;
      const property = usual[index];
      if (property.scalar !== undefined && !staysAsItIs(value, property, property.scalar)) return undefined;
      if (property.mayBeDemanded) met++;
      copy[name] = value;
    }
    return met === this.demanded ? copy : undefined;
  }
}

function staysAsItIs(value: unknown, property: CheckedProperty, scalar: ScalarShape): boolean {
  if (typeof value === 'number') {
    if ((value | 0) === value && value >= property.least && value <= property.most) return true;
  } else if (typeof value === 'string') {
    if (value.length <= property.longest && isPlainText(value)) return true;
  } else if (value === null) return property.keepsNull;
  return scalar.read(value) === value && scalar.fault(value as never) === undefined;
}

/** Quicker than a regular expression on a short text. */
function isPlainText(text: string): boolean {
  for (let index = 0; index < text.length; index++) {
    const unit = text.charCodeAt(index);
    if (unit === 0 || unit >= 0xd800) return false;
  }
  return true;
}
