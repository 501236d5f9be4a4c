import type { StandardSchemaV1 } from '@standard-schema/spec';
import { issues } from '../../errors/issues.js';
import { formatKey, type Segment } from '../../errors/transfer-failure.js';
import { isArray, isPlainObject, isThenable } from '../../reflection/values.js';
import { hasKey, holdsDtos, type Shape } from '../shape.js';
import { type CheckRun, FAILED } from './check-run.js';

/** Runs a rule of the user's, and gives its output. */
export function applyRule(
  rule: StandardSchemaV1,
  value: unknown,
  run: CheckRun,
  at: Segment | undefined,
): unknown {
  if (run.stopped) return FAILED;
  const conclude = (result: StandardSchemaV1.Result<unknown>): unknown => {
    if (result.issues === undefined) return result.value;
    const { vendor } = rule['~standard'];
    for (const own of result.issues)
      run.fail(issues.ofSchema(vendor, own), at, ...[...(own.path ?? [])].map(segmentOf));
    return result.issues.length > 0 ? FAILED : run.fail(issues.ofSchema(vendor, undefined), at);
  };
  const result = rule['~standard'].validate(value);
  return isThenable(result) ? run.later(result, conclude) : conclude(result);
}

function segmentOf(step: PropertyKey | StandardSchemaV1.PathSegment): Segment {
  const key = typeof step === 'object' ? step.key : step;
  return typeof key === 'number' ? key : formatKey(key);
}

/**
 * A rule for a DTO names the fields that it is about, and most libraries drop the others from their output. Those
 * are put back, or the write would lose them, and an item its key. What it adds to a PATCH, such as a default, is
 * taken out, or that would reset a field which the client has left alone.
 */
export function withDropped(output: unknown, checked: unknown, shape: Shape): unknown {
  if (output === checked || !holdsDtos(shape)) return output;
  if (isArray(output) && isArray(checked) && shape.kind === 'list') {
    const originals = new Set(checked);
    const restore = (item: unknown, at: number): unknown =>
      originals.has(item) ? item : withDropped(item, checked[at], shape.item.shape);
    return output.length === checked.length ? output.map(restore) : output;
  }
  if (!isPlainObject(output) || !isPlainObject(checked)) return output;
  const isPatch = patchesStored(shape, checked);
  const restored = Object.entries(output)
    .filter(([name]) => !isPatch || checked[name] !== undefined)
    .map(([name, value]): [string, unknown] => {
      const inner = shape.kind === 'map' ? shape.value.shape : shapeOfProperty(shape, name);
      return [name, inner ? withDropped(value, checked[name], inner) : value];
    });
  return { ...(shape.kind !== 'map' && checked), ...Object.fromEntries(restored) };
}

function patchesStored(shape: Shape, body: object): boolean {
  if (shape.kind === 'item')
    return patchesStored(hasKey(body, shape.keys) ? shape.stored : shape.added, body);
  return 'variant' in shape && shape.variant === 'patch';
}

function shapeOfProperty(shape: Shape, name: string): Shape | undefined {
  if (shape.kind === 'item') return shapeOfProperty(shape.stored, name);
  const objects =
    shape.kind === 'subtypes' ? [...shape.members.values()] : shape.kind === 'object' ? [shape] : [];
  return objects.flatMap((object) => object.properties()).find((it) => it.name === name)?.shape;
}
