import type { TypeConverter, ValueType } from '../adapters/adapter.interfaces.js';
import { isDecimalClass } from '../adapters/decimals.js';
import { findTypeConverter, forColumn } from '../adapters/type-table.js';
import { mappingMessages } from '../errors/mapping-messages.js';
import { nameOf } from '../reflection/classes.js';
import { declaredType } from '../reflection/members.js';
import type { BindingResolver } from './binding-resolver.js';
import { listedConversion } from './listed-column.js';
import { columnAtEnd, type ConversionPart, type Path, valueTypeAt } from './plan.js';

type Converting = BindingResolver<'field'> | BindingResolver<'reference'> | BindingResolver<'projection'>;

/** The converter that a binding names, or the row of the type-conversion table that it asks for. */
export function conversionPart(binding: Converting, path: Path): ConversionPart {
  const conversion = conversionFor(binding, path);
  return {
    conversion,
    converter: binding.adapter('converter', binding.options.converter ?? conversion?.converter),
  };
}

function conversionFor(binding: Converting, path: Path): TypeConverter | undefined {
  const { converter, types } = binding.options;
  if (converter !== undefined && types !== undefined)
    binding.report(mappingMessages.conflict('converter', 'types'));
  if (converter !== undefined) return undefined;
  const row =
    types === undefined && binding.kind === 'field'
      ? impliedRow(binding, path)
      : types && rowForPair(types, binding, path);
  const column = columnAtEnd(path);
  return row && column ? forColumn(row, column.type === 'day') : row;
}

/** For a field that names no types. */
function impliedRow(binding: BindingResolver<'field'>, path: Path): TypeConverter | undefined {
  const { each, convert = binding.plan.options.convert, isListed } = binding.options;
  const { typeConverters } = binding.plan.context.settings;
  const dtoType = declaredType(binding.typeOwner, binding.name);
  if (isListed) {
    const row = listedConversion(path, typeConverters);
    if (dtoType === undefined || [Object, Array, row?.dtoType].includes(dtoType)) return row;
  }
  const both = convert && !each ? emittedTypes(binding, path) : undefined;
  if (both !== undefined) return rowForPair(both, binding, path);
  const held = columnAtEnd(path)?.valueType;
  return dtoType && isDecimalClass(held) ? findTypeConverter(typeConverters, dtoType, held) : undefined;
}

function rowForPair(
  both: readonly [ValueType, ValueType],
  { plan, report }: Converting,
  path: Path,
): TypeConverter | undefined {
  if (both.length !== 2 || both.some((type) => typeof type !== 'function'))
    return void report(mappingMessages.needsOption('types', 'two classes, such as [String, Date]'));
  const held = columnAtEnd(path)?.valueType;
  // A DTO that several ORMs share may name the text that the others hold a decimal as.
  const entityType = both[1] === String && isDecimalClass(held) ? held : both[1];
  const row = findTypeConverter(plan.context.settings.typeConverters, both[0], entityType);
  if (row === undefined && both[0] !== both[1])
    report(mappingMessages.noConversion(nameOf(both[0]), nameOf(both[1])));
  return row;
}

function emittedTypes(
  binding: BindingResolver<'field'>,
  path: Path,
): readonly [ValueType, ValueType] | undefined {
  const sides = [
    { owner: binding.typeOwner, name: binding.name, known: undefined },
    { owner: path.owners.at(-1), name: binding.names[binding.names.length - 1], known: valueTypeAt(path) },
  ];
  const [dtoType, entityType] = sides.map(({ owner, name, known }) => {
    const type = known ?? declaredType(owner, name);
    if (type !== undefined && type !== Object) return type;
    // A union is emitted as Object. That need not stop a whole class, but the user should know.
    const severity = type === Object && binding.options.convert === undefined ? 'warning' : 'fatal';
    const text = mappingMessages.noTypeMetadata(owner ? nameOf(owner) : 'entity', name);
    return void binding.report(text, severity, owner === undefined);
  });
  return dtoType && entityType && [dtoType, entityType];
}
