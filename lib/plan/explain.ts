import { classOf, isClass, nameOf } from '../reflection/classes.js';
import { adaptersOf, type AdapterUse, type FieldPlan, type Plan } from './plan.js';

/** A plan as a table: field, path, direction and adapter. */
export function explainPlan(plan: Plan, replaces: boolean): string {
  const rows = [
    ['field', 'path', 'direction', 'adapter'],
    ...plan.fields.map((field) => [
      field.name,
      pathOf(field),
      directionOf(field),
      notesOn(field, replaces).join(', '),
    ]),
  ];
  const widths = rows[0].map((_, column) => Math.max(...rows.map((row) => row[column].length)));
  const table = rows.map((row) =>
    row
      .map((cell, column) => cell.padEnd(widths[column]))
      .join('  ')
      .trimEnd(),
  );
  const { subtypes } = plan;
  const members = subtypes?.members.map(
    ({ name, ref }) => `${subtypes.discriminator} "${name}" is ${nameOf(ref.dto.likely)}`,
  );
  const hooks = (['afterRead', 'afterWrite'] as const)
    .filter((hook) => plan[hook])
    .map((hook) => `${hook} runs`);
  const entity = plan.entityClass === Object ? 'any entity' : nameOf(plan.entityClass);
  return [`${nameOf(plan.dtoClass)} <-> ${entity}`, ...table, ...(members ?? []), ...hooks].join('\n');
}

function pathOf(field: FieldPlan): string {
  if (field.kind === 'virtual') return '(virtual)';
  if (field.kind !== 'reference') return field.path.text;
  const { paths } = field.lookup.key();
  return `${field.path.text}.${paths.length > 1 ? `{ ${paths.join(', ')} }` : paths[0]}`;
}

function directionOf({ reads, writes }: FieldPlan): string {
  if (reads) return writes ? 'both' : 'read-only';
  return writes ? 'write-only' : 'neither';
}

function notesOn(field: FieldPlan, replaces: boolean): string[] {
  const conversion = 'conversion' in field && field.conversion;
  const adapters = adaptersOf(field).filter(({ role }) => !conversion || role !== 'converter');
  const notes = [
    'ref' in field && `${field.kind} ${nameOf(field.ref.dto.likely)}`,
    'matchBy' in field && field.matchBy.length > 0 && `matched by ${field.matchBy.join(' and ')}`,
    field.kind === 'count' && `${field.isExists ? 'exists' : 'count'}${field.match ? ' with match' : ''}`,
    'each' in field && field.each && 'each',
    'version' in field && field.version && `${field.version} version`,
    'joinRows' in field && ['yes', 'likely'].includes(field.joinRows) && 'through join rows',
    conversion && `${nameOf(conversion.dtoType)} <-> ${nameOf(conversion.entityType)}`,
    ...adapters.map(describeAdapter),
    'maxItems' in field && field.maxItems !== undefined && `maxItems ${field.maxItems}`,
    'inverse' in field && field.inverse && `inverse ${field.inverse.name}`,
    field.required && 'required',
    field.rule && 'schema',
    field.readGroups && `read groups [${field.readGroups.join(' ')}]`,
    field.writeGroups && `write groups [${field.writeGroups.join(' ')}]`,
    replaces && field.writes && field.isReplaced && 'null if absent',
  ];
  return notes.filter((note) => typeof note === 'string');
}

function describeAdapter({ role, ref }: AdapterUse): string {
  if (typeof ref === 'string') return `${role} "${ref}"`;
  const type = isClass(ref) ? ref : classOf(ref);
  return type === Object ? role : `${role} ${nameOf(type)}`;
}
