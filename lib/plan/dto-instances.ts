import { findMetadata } from '../mapping/class-metadata.js';
import { EMPTY_MAPPING } from '../mapping/mapping.js';
import { type Class, inherits } from '../reflection/classes.js';
import type { Plan, PlanSettings } from './plan.js';

/** Whether a class declares a mapping itself. An entity that only extends its DTO does not. */
export function isDtoClass(type: Class, { store }: Pick<PlanSettings, 'store'>): boolean {
  const declared = store?.mappingsOf(type).size ?? 0;
  return declared > 0 || (findMetadata(type)?.mapping ?? EMPTY_MAPPING) !== EMPTY_MAPPING;
}

/** Whether the objects that a plan would read are its DTOs already, as those in the envelope of a response are. */
export function readsOwnDtos({ ref, dtoClass, entityClass }: Plan, settings: PlanSettings): boolean {
  if (dtoClass === Object || !inherits(entityClass, dtoClass)) return false;
  const isEntity =
    settings.orm?.propertiesOf(entityClass) !== undefined ||
    [ref.expectedClass(), ...ref.mappedSubclasses()].some(
      (type) => inherits(type, dtoClass) && inherits(entityClass, type),
    );
  return (
    !isEntity && ([dtoClass, ref.dto.concrete].includes(entityClass) || isDtoClass(entityClass, settings))
  );
}
