import { mappingMessages } from '../errors/mapping-messages.js';
import { type FieldPlan, namesIn } from './plan.js';
import { type Problem, reporter } from './problems.js';

/** Reports the writable fields that would overwrite each other, and stops those that lead into a fetched entity. */
export function resolveConflicts(fields: readonly FieldPlan[], problems: Problem[]): FieldPlan[] {
  const writers = new Map<string, FieldPlan>();
  for (const field of fields.filter(({ writes, path }) => writes && path.steps.length > 0)) {
    const earlier = writers.get(field.path.text);
    if (earlier === undefined) writers.set(field.path.text, field);
    else reporter(problems, field.where)(mappingMessages.samePath(earlier.where, field.path.text), 'write');
  }

  return fields.map((field) => {
    const names = field.writes ? namesIn(field.path) : [];
    const report = reporter(problems, field.where);
    for (let length = 1; length < names.length; length++) {
      const outer = writers.get(names.slice(0, length).join('.'));
      if (outer?.kind === 'reference' || outer?.kind === 'parent') {
        report(mappingMessages.throughReference(outer.where), 'warning');
        return { ...field, writes: false };
      }
      // The outer field puts the sender's own object there, which the inner one would then change.
      if (outer?.kind === 'value') report(mappingMessages.samePath(outer.where, outer.path.text), 'write');
    }
    return field;
  });
}
