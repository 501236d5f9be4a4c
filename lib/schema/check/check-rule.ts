import type { StandardSchemaV1 } from '@standard-schema/spec';
import { issues } from '../../errors/issues.js';
import { formatKey, type Segment } from '../../errors/transfer-failure.js';
import { isThenable } from '../../reflection/values.js';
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
