import type { TypeConverter, ValueType } from '../adapters/adapter.interfaces.js';
import { isDecimalClass } from '../adapters/decimals.js';
import { findTypeConverter, forDayColumn } from '../adapters/type-table.js';
import { mappingMessages } from '../errors/mapping-messages.js';
import type { DtoFieldOptions } from '../mapping/options.js';
import { nameOf } from '../reflection/classes.js';
import { declaredType } from '../reflection/members.js';
import type { BindingResolver } from './binding-resolver.js';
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
  const {
    converter,
    types,
    each,
    convert = binding.plan.options.convert,
  } = binding.options as DtoFieldOptions;
  if (converter !== undefined && types !== undefined)
    binding.report(mappingMessages.conflict('converter', 'types'));
  if (converter !== undefined) return undefined;
  const both =
    types ?? (convert && !each && binding.kind === 'field' ? emittedTypes(binding, path) : undefined);
  const column = columnAtEnd(path);
  const { typeConverters } = binding.plan.context.settings;
  if (both === undefined) {
    const dtoType = binding.kind === 'field' ? declaredType(binding.typeOwner, binding.name) : undefined;
    return dtoType && isDecimalClass(column?.valueType)
      ? findTypeConverter(typeConverters, dtoType, column.valueType)
      : undefined;
  }
  if (both.length !== 2 || both.some((type) => typeof type !== 'function')) {
    return void binding.report(mappingMessages.needsOption('types', 'two classes, such as [String, Date]'));
  }
  // A DTO that several ORMs share may name the text that the others hold a decimal as.
  const entityType = both[1] === String && isDecimalClass(column?.valueType) ? column.valueType : both[1];
  const row = findTypeConverter(typeConverters, both[0], entityType);
  if (row === undefined && both[0] !== both[1])
    binding.report(mappingMessages.noConversion(nameOf(both[0]), nameOf(both[1])));
  return row && column?.type === 'day' ? forDayColumn(row) : row;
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
