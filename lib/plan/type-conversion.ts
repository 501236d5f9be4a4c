import type { TypeConverter, ValueType } from '../adapters/adapter.interfaces.js';
import { findTypeConverter, forDayColumn } from '../adapters/type-table.js';
import { isModelled } from '../entity-model/entity-model.js';
import { mappingMessages } from '../errors/mapping-messages.js';
import type { DtoFieldOptions } from '../mapping/options.js';
import { nameOf } from '../reflection/classes.js';
import { declaredType } from '../reflection/members.js';
import type { BindingResolver } from './binding-resolver.js';
import { type ConversionPart, ormAt, type Path } from './plan.js';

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
  if (both === undefined) return undefined;
  if (both.length !== 2 || both.some((type) => typeof type !== 'function')) {
    return void binding.report(mappingMessages.needsOption('types', 'two classes, such as [String, Date]'));
  }
  const row = findTypeConverter(binding.plan.context.settings.typeConverters, ...both);
  if (row === undefined && both[0] !== both[1])
    binding.report(mappingMessages.noConversion(nameOf(both[0]), nameOf(both[1])));
  const column = ormAt(path, -1);
  return row && isModelled(column) && column.kind === 'column' && column.type === 'day'
    ? forDayColumn(row)
    : row;
}

function emittedTypes(
  binding: BindingResolver<'field'>,
  path: Path,
): readonly [ValueType, ValueType] | undefined {
  const sides = [
    { owner: binding.typeOwner, name: binding.name },
    { owner: path.owners.at(-1), name: binding.names[binding.names.length - 1] },
  ];
  const [dtoType, entityType] = sides.map(({ owner, name }) => {
    const type = declaredType(owner, name);
    if (type !== undefined && type !== Object) return type;
    // A union is emitted as Object. That need not stop a whole class, but the user should know.
    const severity = type === Object && binding.options.convert === undefined ? 'warning' : 'fatal';
    const text = mappingMessages.noTypeMetadata(owner ? nameOf(owner) : 'entity', name);
    return void binding.report(text, severity, owner === undefined);
  });
  return dtoType && entityType && [dtoType, entityType];
}
