import type { TypeConverter } from '../adapters/adapter.interfaces.js';
import { isBytesClass } from '../adapters/bytes.js';
import { isDecimalClass } from '../adapters/decimals.js';
import {
  decimalAsText,
  DIGITS_AS_NUMBER,
  DIGITS_AS_TEXT,
  findTypeConverter,
} from '../adapters/type-table.js';
import { type ColumnModel, isModelled, isToMany } from '../entity-model/entity-model.js';
import { mappingMessages } from '../errors/mapping-messages.js';
import { type Class, classOf } from '../reflection/classes.js';
import { declaredType, sampleOf } from '../reflection/members.js';
import { columnAtEnd, ormAt, type Path } from './plan.js';

// What holds for a column that `FieldsOf` names.

/** Why the end of a path cannot be listed, if the ORM knows that it is no column. */
export function whyNoColumn(path: Path): string | undefined {
  const property = ormAt(path, -1);
  const model = isModelled(property) ? property : undefined;
  if (property?.kind === 'relation') return mappingMessages.listedRelation(path.text, isToMany(model));
  return model?.kind === 'embedded'
    ? mappingMessages.listedEmbedded(path.text, model.isList === true)
    : undefined;
}

/** The conversion that gives the field the type which the compiler has for it, if it needs one. */
export function listedConversion(path: Path, custom: readonly TypeConverter[]): TypeConverter | undefined {
  const column = columnAtEnd(path);
  const known = column && (column.valueType ?? typeAfterLoad(column));
  const held = known ?? typeOnClass(path.owners.at(-1), path.steps[path.steps.length - 1].name);
  const stored = column?.transformed ? undefined : column;
  if (held === BigInt || isBytesClass(held)) return findTypeConverter(custom, String, held as Class);
  if (stored?.type === 'binary' && known !== String) return findTypeConverter(custom, String, Uint8Array);
  if (isDecimalClass(held)) {
    const row = findTypeConverter(custom, String, held);
    return row === DIGITS_AS_TEXT && column?.valueType !== held ? decimalAsText(held) : row;
  }
  if ((stored?.type !== 'decimal' && !stored?.isWide) || known === Number) return undefined;
  return held === Number ? DIGITS_AS_NUMBER : DIGITS_AS_TEXT;
}

/** Neither a transformer nor a custom type declares what it makes, so it is given a value. */
function typeAfterLoad({ type, fromDatabase }: ColumnModel): unknown {
  if (fromDatabase === undefined || !['integer', 'decimal', 'binary'].includes(type)) return undefined;
  try {
    return typeOfValue(fromDatabase(type === 'binary' ? Buffer.of(1) : '1'));
  } catch {
    return undefined;
  }
}

function typeOnClass(owner: Class | undefined, name: string): unknown {
  const emitted = declaredType(owner, name) ?? Object;
  if (emitted !== Object || owner === undefined) return emitted;
  return typeOfValue(Object.getOwnPropertyDescriptor(sampleOf(owner) ?? {}, name)?.value);
}

function typeOfValue(value: unknown): unknown {
  return value == null ? undefined : classOf(Object(value) as object);
}
