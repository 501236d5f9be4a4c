import type { Verification } from '../assembler/verification.js';
import type { Workshop } from '../assembler/workshop.js';
import { nestMistakes } from '../errors/nest-mistakes.js';
import { mistakeAt } from '../plan/problems.js';
import { inherits, isClass, nameOf } from '../reflection/classes.js';
import type { DtoSupport } from '../support/dto-support.js';
import { Declaration } from './declaration.js';
import type { TransferableMethod } from './transferable-method.js';
import { Direction } from './transferable.options.js';

/** Adds a method's declarations, and the mappings that they name, to a verification. */
export function verifyMethod(
  method: TransferableMethod,
  support: DtoSupport,
  verification: Verification,
): void {
  for (const options of method.declarations) {
    verification.attempt(() => {
      const declaration = new Declaration(method, options, support);
      const { dto, filter, entity, returns, before, after } = declaration;
      const workshop = declaration.workshop as Workshop;
      const written = [before, after].includes(Direction.DTO_TO_ENTITY);
      if (dto) verification.add(workshop, (filter ?? dto).ref, entity?.ref, written);
      // With `before`, the entity that is named is the argument's, and the result may be another.
      if (returns) verification.add(workshop, returns.ref, before ? undefined : entity?.ref);
      refuseEntityFirst(declaration);
    });
  }
}

function refuseEntityFirst({
  before,
  argument,
  dto,
  entityTarget,
  parameterTypes,
  where,
}: Declaration): void {
  const [first] = parameterTypes;
  const entity = entityTarget?.type;
  if (!before || argument !== undefined || entity === undefined || entity === Object || !isClass(first))
    return;
  if (inherits(first, entity) && first !== dto?.type)
    throw mistakeAt(where, nestMistakes.entityFirst(nameOf(first)));
}
