import type { MappingRef } from '../../plan/plan.js';
import { RecursionPath } from '../../plan/recursion-path.js';
import { getOrCreate } from '../../reflection/caches.js';
import type { Fields } from '../../reflection/classes.js';
import { isNested, type NestedField, plansFor } from './mapped-fields.js';
import { dtosIn } from './wanted-fields.js';

/** For each object of a body, the fields that a read of a recursive DTO would have left out there. */
export function fieldsBeyondDepth(
  body: object,
  root: MappingRef,
  start: RecursionPath,
): Map<object, string[]> {
  const beyond = new Map<object, string[]>();
  const fieldsByRef = new Map<MappingRef, NestedField[]>();
  const queue = [{ dto: body as Fields, ref: root, path: start }];
  for (const { dto, ref, path } of queue) {
    for (const field of getOrCreate(fieldsByRef, ref, () => nestedFieldsOf(ref))) {
      const inside = path.into(field.ref);
      if (inside === undefined) getOrCreate(beyond, dto, () => []).push(field.name);
      for (const inner of dtosIn(field, dto[field.name]))
        queue.push({ dto: inner, ref: field.ref, path: inside ?? path });
    }
  }
  return beyond;
}

/** Those of the subtypes count too. A field that several of them have is listed once. */
function nestedFieldsOf(ref: MappingRef): NestedField[] {
  const nested = plansFor(ref).flatMap(({ fields }) => fields.filter(isNested));
  return nested.filter(
    (field, at) =>
      nested.findIndex(({ name, ref }) => name === field.name && ref.identity === field.ref.identity) === at,
  );
}
