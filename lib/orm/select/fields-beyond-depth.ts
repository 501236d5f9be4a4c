import type { MappingRef } from '../../plan/plan.js';
import { RecursionPath } from '../../plan/recursion-path.js';
import { getOrCreate } from '../../reflection/caches.js';
import type { Fields } from '../../reflection/classes.js';
import { addNew } from '../../reflection/lists.js';
import { dtosIn, type NestedField } from './wanted-fields.js';

// A DTO that contains itself is read only to some depth.

export function leadsToRecursion(ref: MappingRef, seen = new Set<MappingRef>()): boolean {
  if (ref.plan(ref.expectedClass()).recursive) return true;
  return addNew(seen, ref) && nestedFieldsOf(ref).some((field) => leadsToRecursion(field.ref, seen));
}

/** For each object of a body, the fields that a read would have left out there. */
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
  const { fields, subtypes } = ref.plan(ref.expectedClass());
  const ofSubtypes = (subtypes?.members ?? []).flatMap(({ ref }) => ref.plan(ref.expectedClass()).fields);
  const nested = [...fields, ...ofSubtypes].filter(
    (field) => 'ref' in field && field.ref.dto.declared !== undefined,
  ) as NestedField[];
  return nested.filter(
    (field, at) =>
      nested.findIndex(({ name, ref }) => name === field.name && ref.identity === field.ref.identity) === at,
  );
}
