import { classOf, isClass, nameOf } from '../reflection/classes.js';
import { adaptersOf, type AdapterUse, type Plan, type Step } from './plan.js';

/** A plan as a table: field, path, direction and adapter. */
export function explainPlan(plan: Plan): string {
  const rows = [
    ['field', 'path', 'direction', 'adapter'],
    ...plan.steps.map((step) => [step.name, pathOf(step), directionOf(step), notesOn(step).join(', ')]),
  ];
  const widths = rows[0].map((_, column) => Math.max(...rows.map((row) => row[column].length)));
  const table = rows.map((row) =>
    row
      .map((cell, column) => cell.padEnd(widths[column]))
      .join('  ')
      .trimEnd(),
  );
  const { family } = plan;
  const subtypes = family?.members.map(
    ({ name, link }) => `${family.discriminator} "${name}" is ${nameOf(link.dto.likely)}`,
  );
  const entity = plan.entityClass === Object ? 'any entity' : nameOf(plan.entityClass);
  return [`${nameOf(plan.dtoClass)} <-> ${entity}`, ...table, ...(subtypes ?? [])].join('\n');
}

function pathOf(step: Step): string {
  if (step.kind === 'virtual') return '(virtual)';
  if (step.kind !== 'reference') return step.path.text;
  const { paths } = step.lookup.key();
  return `${step.path.text}.${paths.length > 1 ? `{ ${paths.join(', ')} }` : paths[0]}`;
}

function directionOf({ reads, writes }: Step): string {
  if (reads) return writes ? 'both' : 'read-only';
  return writes ? 'write-only' : 'neither';
}

function notesOn(step: Step): string[] {
  if (step.kind === 'value' && step.conversion) {
    return [`${nameOf(step.conversion.dtoType)} <-> ${nameOf(step.conversion.entityType)}`];
  }
  return [
    ...('link' in step ? [`${step.kind} ${nameOf(step.link.dto.likely)}`] : []),
    ...('matchBy' in step && step.matchBy.length > 0 ? [`matched by ${step.matchBy.join(' and ')}`] : []),
    ...adaptersOf(step).map(describeAdapter),
  ];
}

function describeAdapter({ role, ref }: AdapterUse): string {
  if (typeof ref === 'string') return `${role} "${ref}"`;
  const type = isClass(ref) ? ref : classOf(ref);
  return type === Object ? role : `${role} ${nameOf(type)}`;
}
