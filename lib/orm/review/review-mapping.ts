import { type EntityModel, isToMany, propertiesAlong } from '../../entity-model/entity-model.js';
import { MappingError } from '../../errors/geda.error.js';
import { mappingMessages } from '../../errors/mapping-messages.js';
import { saveWarnings } from '../../errors/save-warnings.js';
import type { MappingRef } from '../../plan/plan.js';
import { holdsOtherKey } from '../../plan/related-key.js';
import { getOrCreate } from '../../reflection/caches.js';
import { findMember } from '../../reflection/members.js';
import { mappedFields } from '../select/mapped-fields.js';
import { selectForMapping } from '../select/select-for-dto.js';
import { widenSelection } from '../select/widen-selection.js';
import { reviewField } from './review-fields.js';
import { reviewWrite, type StoredField } from './review-write.js';

/** Warns of each field that would not work as it is declared. */
export function reviewMapping(mapping: object, model: EntityModel, isSavedByOrm = true): string[] {
  const ref = mapping as MappingRef;
  try {
    const ofFields = mappedFields(ref, model)
      .filter(({ isWritten }) => isWritten)
      .flatMap((mapped) => reviewField(mapped).map((text) => `${mapped.field.where}: ${text}`));
    const ofSave = isSavedByOrm && !model.orm.hasPlainRows ? reviewSave(ref, model) : [];
    return [...new Set([...ofFields, ...ofSave])];
  } catch (error) {
    // A mapping that cannot be followed is reported as such by the other checks.
    if (error instanceof MappingError) return [];
    throw error;
  }
}

/** What loading with `findOptionsFor`, writing and the ORM's own save would get wrong. */
function reviewSave(root: MappingRef, rootModel: EntityModel): string[] {
  const selection = selectForMapping(root, rootModel);
  const guessed = new Map<string, Set<string>>();
  for (const { relation, fields } of widenSelection(selection)) {
    for (const field of fields)
      getOrCreate(guessed, field, () => new Set<string>()).add(`${relation.holder.name}.${relation.name}`);
  }
  const warnings = [...guessed].map(([field, names]) => `${field}: ${saveWarnings.widened([...names])}`);

  for (const mapped of mappedFields(root, rootModel).filter((it): it is StoredField => !!it.model)) {
    const found = [...reviewRead(mapped), ...(mapped.isWritten ? reviewWrite(mapped, selection) : [])];
    warnings.push(...found.map((text) => `${mapped.field.where}: ${text}`));
  }
  return warnings;
}

function reviewRead({ field, model, properties, end }: StoredField): string[] {
  const warnings = (field.needs ?? []).flatMap((path) => unknownNeed(model, path.split('.')) ?? []);
  if (field.kind === 'reference' && field.reads && end && holdsOtherKey(end, field.lookup.key()))
    warnings.push(mappingMessages.keyNotHeld(end.name, field.lookup.key().paths.join(', ')));
  const column = properties.at(-1);
  const loaded = field.reads || field.path.steps.length > 1;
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
