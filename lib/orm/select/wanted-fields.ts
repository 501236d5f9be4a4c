import { rowFailures } from '../../errors/row-messages.js';
import { toGedaError, within } from '../../errors/transfer-failure.js';
import { entriesOf } from '../../engine/runtime/containers.js';
import { type FieldPlan, isVersion, type MappingRef } from '../../plan/plan.js';
import { RecursionPath } from '../../plan/recursion-path.js';
import type { Fields } from '../../reflection/classes.js';
import { isObject, toArray } from '../../reflection/values.js';
import { isRecursive, type NestedField } from './mapped-fields.js';

/** Which fields of a mapping, at one place in it, something is loaded for. */
export interface WantedFields {
  takes(field: FieldPlan): boolean;
  /** Those inside a nested DTO, or undefined where that is not loaded. */
  inside(field: NestedField): WantedFields | undefined;
}

/** A DTO that contains itself in two fields has twice as many places at each further level. */
const MOST_PLACES = 50_000;

export function tooLargeAtDepth(): Error {
  return toGedaError(within(rowFailures.tooLargeAtDepth(), 'depth'), true);
}

/** The fields that pass a test, with a recursive DTO coming back `depth` times. */
export function fieldsToDepth(
  root: MappingRef,
  depth: number,
  takes: WantedFields['takes'] = () => true,
): WantedFields {
  let places = 0;
  const along = (recursion: RecursionPath | undefined): WantedFields | undefined => {
    if (recursion && depth > 1 && ++places > MOST_PLACES) throw tooLargeAtDepth();
    return recursion && { takes, inside: ({ ref }) => along(recursion.into(ref)) };
  };
  return along(new RecursionPath([root.identity], depth)) as WantedFields;
}

/** The fields that some checked bodies write. */
export function fieldsSentIn(bodies: readonly object[], replaces: boolean): WantedFields {
  return sentFields(bodies as Fields[], replaces, 0);
}

/** A text that is the same for bodies which send the same fields, and so want the same rows. Subtypes have none. */
export function outlineOf(bodies: readonly object[], ref: MappingRef): string | undefined {
  if (bodies.length === 0) return '';
  const { fields, subtypes } = ref.plan(ref.expectedClass());
  if (subtypes) return undefined;
  let outline = '';
  for (const field of fields) {
    const inner = isSentIn(bodies as Fields[], field) ? dtosUnder(bodies as Fields[], field) : undefined;
    const below = inner && 'ref' in field ? outlineOf(inner, field.ref) : '';
    if (below === undefined) return undefined;
    outline += inner ? `(${below})` : '-';
  }
  return `+${outline}`;
}

function isSentIn(bodies: readonly Fields[], { name }: FieldPlan): boolean {
  return bodies.some((body) => body[name] !== undefined);
}

function dtosUnder(bodies: readonly Fields[], field: FieldPlan): Fields[] {
  return 'ref' in field && field.kind !== 'parent'
    ? bodies.flatMap((body) => dtosIn(field, body[field.name]))
    : [];
}

/** `spare` is how many more levels of a tree are loaded, since the body may bring a row up from there. */
function sentFields(
  bodies: readonly Fields[],
  replaces: boolean,
  spare: number,
  repeats?: string,
): WantedFields {
  return {
    takes: (field) =>
      isVersion(field) ||
      (field.writes &&
        (isSentIn(bodies, field) ||
          (replaces && field.isReplaced && bodies.length > 0) ||
          (spare > 0 && field.name === repeats))),
    inside(field) {
      const inner = dtosUnder(bodies, field);
      if (field.kind !== 'collection' || !isRecursive(field.ref)) return sentFields(inner, replaces, 0);
      const name = branchesOf(field);
      const levels = field.name === repeats ? spare : 2 * levelsOf(inner, name) + 1;
      return sentFields(inner, replaces, Math.max(levels - 1, 0), name);
    },
  };
}

/** The list in which a tree's nodes have further ones. The list of its roots may have another name. */
function branchesOf({ name, ref }: FieldPlan<'collection'>): string {
  const lists = ref
    .plan(ref.expectedClass())
    .fields.filter((it) => it.kind === 'collection' && it.ref.identity === ref.identity);
  return lists.length === 0 || lists.some((it) => it.name === name) ? name : lists[0].name;
}

/** The DTOs in a field's value. */
export function dtosIn(field: FieldPlan, value: unknown): Fields[] {
  if (!isObject(value)) return [];
  if (field.kind !== 'map') return toArray<unknown>(value).filter(isObject);
  return entriesOf(value)
    .map((entry) => entry[field.keysAreItems ? 0 : 1])
    .filter(isObject);
}

function levelsOf(items: readonly Fields[], name: string): number {
  let levels = 0;
  for (let level = items; level.some((item) => item[name] !== undefined); levels++)
    level = level.flatMap((item) => toArray(item[name]).filter(isObject));
  return levels;
}
