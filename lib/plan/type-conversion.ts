import type { TypeConverter, ValueType } from '../adapters/adapter.interfaces.js';
import { findTypeConverter, forDayColumn } from '../adapters/type-table.js';
import { isModelled } from '../entity-model/entity-model.js';
import { mistakes } from '../errors/mistakes.js';
import { nameOf } from '../reflection/classes.js';
import { declaredType } from '../reflection/members.js';
import { ormAt, type Path } from './plan.js';
import type { Site } from './site.js';

/** The row of the type-conversion table that a field asks for, if it asks. */
export function conversionFor(site: Site<'field'>, path: Path): TypeConverter | undefined {
  const { converter, types, convert = site.pair.options.convert } = site.options;
  if (converter !== undefined && types !== undefined) site.report(mistakes.conflict('converter', 'types'));
  if (converter !== undefined) return undefined;
  const pair = types ?? (convert ? emittedTypes(site, path) : undefined);
  if (pair === undefined) return undefined;
  if (pair.length !== 2 || pair.some((type) => typeof type !== 'function')) {
    return void site.report(mistakes.needsOption('types', 'two classes, such as [String, Date]'));
  }
  const row = findTypeConverter(site.pair.context.settings.typeConverters, ...pair);
  if (row === undefined && pair[0] !== pair[1])
    site.report(mistakes.noConversion(nameOf(pair[0]), nameOf(pair[1])));
  const column = ormAt(path, -1);
  return row && isModelled(column) && column.kind === 'column' && column.type === 'day'
    ? forDayColumn(row)
    : row;
}

function emittedTypes(site: Site<'field'>, path: Path): readonly [ValueType, ValueType] | undefined {
  const sides = [
    { owner: site.typeOwner, name: site.name },
    { owner: path.owners.at(-1), name: site.steps[site.steps.length - 1] },
  ];
  const [dtoType, entityType] = sides.map(({ owner, name }) => {
    const type = declaredType(owner, name);
    if (type !== undefined && type !== Object) return type;
    // A union is emitted as Object. That need not stop a whole class, but the user should know.
    const severity = type === Object && site.options.convert === undefined ? 'warning' : 'fatal';
    const text = mistakes.noTypeMetadata(owner ? nameOf(owner) : 'entity', name);
    return void site.report(text, severity, owner === undefined);
  });
  return dtoType && entityType && [dtoType, entityType];
}
