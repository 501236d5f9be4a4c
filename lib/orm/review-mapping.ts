import { type EntityModel, propertiesAlong } from '../entity-model/entity-model.js';
import { MappingError } from '../errors/geda.error.js';
import { mistakes } from '../errors/mistakes.js';
import { saveWarnings } from '../errors/save-warnings.js';
import type { Link, Step } from '../plan/plan.js';
import { holdsOtherKey } from '../plan/related-key.js';
import { getOrCreate } from '../reflection/caches.js';
import { findMember } from '../reflection/members.js';
import { isToMany } from './column-selection.js';
import { reviewWrite, type WrittenField } from './review-write.js';
import { plansFor, selectForLink } from './select-for-dto.js';
import { widenSelection } from './widen-selection.js';

/** Warns of each field that loading with `findOptionsFor`, writing and saving would not serve as it is declared. */
export function reviewMapping(link: object, model: EntityModel): string[] {
  try {
    return [...new Set(review(link as Link, model))];
  } catch (error) {
    // A mapping that cannot be followed is reported as such by the other checks.
    if (error instanceof MappingError) return [];
    throw error;
  }
}

function review(root: Link, rootModel: EntityModel): string[] {
  const selection = selectForLink(root, rootModel);
  const guessed = new Map<string, Set<string>>();
  for (const { relation, fields } of widenSelection(selection)) {
    for (const field of fields)
      getOrCreate(guessed, field, () => new Set<string>()).add(`${relation.holder.name}.${relation.name}`);
  }
  const warnings = [...guessed].map(([field, names]) => `${field}: ${saveWarnings.widened([...names])}`);

  const seen = new Map<Step, Set<string>>();
  const visit = (link: Link, model: EntityModel, outer: WrittenField | undefined, written: boolean): void => {
    for (const { steps } of plansFor(link, model)) {
      for (const step of steps) {
        const properties = propertiesAlong(
          model,
          step.path.hops.map(({ name }) => name),
        );
        const field = { step, siblings: steps, model, properties, outer };
        const inList = outer !== undefined && (outer.inList || outer.properties.some(isToMany));
        const ways = getOrCreate(seen, step, () => new Set<string>());
        if (ways.size === ways.add(`${model.name} ${written} ${inList} ${outer?.step.where}`).size) continue;

        const writes = written && step.writes;
        const found = [...reviewRead(field), ...(writes ? reviewWrite({ ...field, inList }, selection) : [])];
        warnings.push(...found.map((text) => `${step.where}: ${text}`));
        const end = properties.at(step.path.hops.length - 1);
        if ('link' in step && end !== undefined && end.kind !== 'column')
          visit(step.link, end.related(), { ...field, inList }, writes && step.kind !== 'parent');
      }
    }
  };
  visit(root, rootModel, undefined, true);
  return warnings;
}

function reviewRead({
  step,
  model,
  properties,
}: Pick<WrittenField, 'step' | 'model' | 'properties'>): string[] {
  const warnings = (step.needs ?? []).flatMap((path) => unknownNeed(model, path.split('.')) ?? []);
  const end = properties.at(step.path.hops.length - 1);
  if (step.kind === 'reference' && step.reads && end && holdsOtherKey(end, step.lookup.key()))
    warnings.push(mistakes.keyNotHeld(end.name, step.lookup.key().paths.join(', ')));
  const column = properties.at(-1);
  const loaded = step.reads || step.path.hops.length > 1;
  if (loaded && column?.kind === 'column' && column.alwaysRewritten)
    warnings.push(saveWarnings.alwaysRewritten(model.orm.save, `${column.holder.name}.${column.name}`));
  return warnings;
}

function unknownNeed(root: EntityModel, names: readonly string[]): string | undefined {
  const known = propertiesAlong(root, names);
  const [last, name] = [known.at(-1), names.at(known.length)];
  if (name === undefined || last?.kind === 'column' || (isToMany(last) && /^(length|\d+)$/.test(name)))
    return undefined;
  const { classes, properties, name: entity } = last?.related() ?? root;
  const isGetter = classes.some((type) => findMember(type, name));
  return isGetter ? undefined : saveWarnings.unknownNeed(entity, name, properties.keys());
}
