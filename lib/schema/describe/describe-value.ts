import type { TypeConverter } from '../../adapters/adapter.interfaces.js';
import { enumNamesOf, nameAmong } from '../../adapters/converters.js';
import { isBase64 } from '../../adapters/type-table.js';
import type { ColumnModel, ColumnType } from '../../entity-model/entity-model.js';
import { type Issue, issues } from '../../errors/issues.js';
import { type ConversionPart, hasCustomConverter } from '../../plan/plan.js';
import { isObject } from '../../reflection/values.js';
import { type AnyShape, Refusal, type ScalarShape, type Shape } from '../shape.js';
import { base64 } from './base64.js';
import { databaseMomentText, date, dayText, epoch, momentText } from './dates.js';
import { describeNotation } from './notations.js';
import {
  ANY_SAFE_INTEGER,
  anyNumber,
  bigInteger,
  decimal,
  decimalText,
  integer,
  integerText,
  numberOrText,
  rangeFault,
  singlePrecision,
  withinFloat,
} from './numbers.js';
import { boolean, booleanText, bytes, oneOf, parsed, text, textFault, timeOfDay, uuid } from './scalars.js';

/** All that is known of a value that is no DTO. */
export interface ValueFacts extends Partial<ConversionPart> {
  /** The DTO's type for it, and the entity's, where the compiler has emitted them. */
  readonly dtoType?: unknown;
  readonly entityType?: unknown;
  readonly column?: ColumnModel | undefined;
  /** A response has whatever is stored, which a database need not have kept within the declared bounds. */
  readonly isResponse: boolean;
}

/** What a value stands for, whichever type holds it. */
type Meaning = ColumnType | 'unknown';

/** `holder` is the DTO's type for the value, where that is known. */
type Describe = (holder: unknown, domain: Partial<ColumnModel>, facts: ValueFacts) => Shape;

export const ANY: AnyShape = { kind: 'any' };

const MEANINGS = new Map<unknown, Meaning>([
  [String, 'text'],
  [Number, 'float'],
  [BigInt, 'integer'],
  [Boolean, 'boolean'],
  [Date, 'timestamp'],
]);

const SHAPES: Record<Meaning, Describe> = {
  text: (_, { length, joinsWithCommas }) => text(length, joinsWithCommas),
  boolean: (holder) => (holder === String ? booleanText() : holder === Number ? oneOf([0, 1]) : boolean()),
  integer(holder, { range }, facts) {
    if (holder === BigInt) return bigInteger(range);
    const asNumber = integer(range ?? (facts.isResponse ? undefined : ANY_SAFE_INTEGER));
    return numeric(holder, facts, asNumber, integerText(range));
  },
  decimal(holder, digits, facts) {
    const asText = decimalText(digits);
    return numeric(
      holder,
      facts,
      decimal(digits),
      digits.holder?.orm.dialect === 'sqlite' ? withinFloat(asText) : asText,
    );
  },
  float(holder, { isSinglePrecision }) {
    if (holder === String) return decimalText({});
    return isSinglePrecision ? singlePrecision() : anyNumber();
  },
  day(holder, _, { isResponse, conversion }) {
    if (holder === Number) return epoch();
    if (holder === String || (holder === undefined && !isResponse)) return dayText();
    // An ORM gives a day as text or as a Date, whatever the entity declares.
    return date(isResponse ? conversion && 'date-time' : 'date');
  },
  timestamp(holder, _, { conversion, column }) {
    if (holder === Number) return epoch();
    if (holder === String && column?.valueType === String && !conversion) return databaseMomentText();
    return holder === String ? momentText(conversion !== undefined) : date('date-time');
  },
  time: (holder, _, { column }) =>
    holder === Date ? date('date-time') : timeOfDay(column?.holder.orm.dialect, column?.hasZone === true),
  uuid: (_, __, { isResponse, column }) =>
    isResponse && column?.uuidAsText ? text() : uuid(column?.uuidAsText !== false),
  enum: (_, __, { column }) => oneOf(column?.members ?? []),
  binary: (_, { length }, { column }) =>
    // sql.js gives no Buffer either.
    bytes(length, column?.valueType === Uint8Array || column?.holder.orm.dialect === 'sqlite'),
  json: () => ({ kind: 'any', isJson: true }),
  other: () => ANY,
  unknown: () => ANY,
};

/** The shape of one value, or of each element where the column holds an array. */
export function describeValue(facts: ValueFacts): Shape {
  let shape = describeSingle(facts);
  for (let level = facts.column?.innerDimensions ?? 0; level > 0; level--)
    shape = { kind: 'list', item: { shape, nullable: false }, maxItems: undefined };
  return shape;
}

function describeSingle(facts: ValueFacts): Shape {
  const { converter, conversion, column, isResponse } = facts;
  if (hasCustomConverter(facts)) {
    const type = conversion?.dtoType ?? facts.dtoType;
    return enumNamesShape(converter?.ref) ?? describeValue({ dtoType: type, isResponse });
  }
  if (isBase64(conversion)) {
    const isBounded = !isResponse && column?.type === 'binary' && !column.transformed;
    return conversion?.dtoType === String ? base64(isBounded ? column.length : undefined) : bytes();
  }
  const holder = [conversion?.dtoType, facts.dtoType, facts.entityType, column?.valueType].find((type) =>
    MEANINGS.has(type),
  );
  const notation = column?.transformed || conversion ? undefined : column?.notation;
  // Applications type such a property as text, whatever the driver gives.
  if (
    notation &&
    (holder === undefined || holder === String || holder === column?.valueType || notation.kind === 'year')
  )
    return describeNotation(notation, !isResponse && !column?.holder.orm.hasPlainRows);
  const stored = column && !column.transformed ? column.type : 'unknown';
  const meaning = meaningOf(stored, holder, conversion);
  const keepsLength = meaning === 'text' && column?.type === 'text';
  const domain = !isResponse && (meaning === stored || keepsLength) ? (column ?? {}) : {};
  const shape = SHAPES[meaning](holder, domain, facts);
  if (isResponse && shape.kind === 'scalar' && (meaning === 'day' || meaning === 'timestamp'))
    return { ...shape, fault: () => undefined };
  const changesForm = conversion !== undefined || meaning !== stored;
  return shape.kind === 'scalar' && changesForm && !isResponse ? checkedAsStored(shape, facts) : shape;
}

/** The column decides, unless it can hold nearly anything or the two types say more. */
function meaningOf(stored: Meaning, holder: unknown, conversion: TypeConverter | undefined): Meaning {
  const types = [holder, conversion?.entityType];
  const telling = [Date, Boolean, BigInt, Number, String].find((type) => types.includes(type));
  const typed = MEANINGS.get(telling) ?? 'unknown';
  if (['text', 'json', 'other', 'unknown'].includes(stored)) return typed === 'unknown' ? stored : typed;
  if (typed === 'boolean' || (typed === 'timestamp' && stored !== 'day' && stored !== 'time')) return typed;
  return stored === 'enum' && conversion ? typed : stored;
}

/** Drivers give decimals and wide integers as text, except on SQLite, and applications type them either way. */
function numeric(holder: unknown, facts: ValueFacts, asNumber: ScalarShape, asText: ScalarShape): Shape {
  const { column, conversion, isResponse } = facts;
  const onSqlite = column?.holder.orm.dialect === 'sqlite';
  const isWide = column?.type === 'decimal' || column?.isWide;
  const isUntyped = !MEANINGS.has(facts.dtoType) && conversion === undefined;
  if (
    column?.type === 'decimal' &&
    holder === String &&
    isUntyped &&
    !isResponse &&
    column.valueType === String
  )
    return numberOrText(asNumber, asText);
  // Text will do for a number in any body, but a client has to be able to send back a number that it got for a text.
  const takesItsOwn = !isResponse && (holder !== String || column?.valueType !== undefined);
  const isSure = takesItsOwn || conversion !== undefined || (holder === String) !== onSqlite;
  if (isWide && (holder === undefined || !isSure)) return numberOrText(asNumber, asText);
  return holder === String ? asText : asNumber;
}

/** Adds what only shows once the value has the entity's form, such as the length of a number's text. */
function checkedAsStored(shape: ScalarShape, { conversion, column }: ValueFacts): ScalarShape {
  const converter = conversion?.converter as { convertToEntity: (value: unknown) => unknown } | undefined;
  const domain = column?.transformed ? undefined : column;
  if (converter === undefined && domain === undefined) return shape;
  const storedFault = (value: unknown): Issue | undefined => {
    const stored = converter ? parsed(converter.convertToEntity, value) : value;
    if (stored instanceof Refusal) return stored.issue;
    if (isObject(stored) || domain === undefined) return undefined;
    if (domain.members?.every((member) => String(member) !== String(stored)))
      return issues.notOneOf(domain.members);
    return domain.type === 'text'
      ? textFault(String(stored), domain.length)
      : rangeFault(Number(stored), domain.range && typeof stored === 'number' ? domain.range : undefined);
  };
  return { ...shape, onlyBounds: false, fault: (value) => shape.fault(value) ?? storedFault(value) };
}

function enumNamesShape(converter: unknown): Shape | undefined {
  const names = enumNamesOf(converter);
  return names && oneOf(names, (sent) => nameAmong(names, sent));
}
