import { type Issue, issues } from '../../errors/issues.js';
import type { Segment } from '../../errors/transfer-failure.js';
import { isArray, isPlainObject, toArray } from '../../reflection/values.js';
import {
  hasKey,
  holdsDtos,
  type JsonSchema,
  type ObjectShape,
  Refusal,
  type ScalarShape,
  type Shape,
  type Slot,
  tellsNewItemsApart,
} from '../shape.js';
import { listCheck, mapCheck } from './check-containers.js';
import { checkData } from './check-data.js';
import { objectCheck, subtypesCheck } from './check-object.js';
import { applyRule } from './check-rule.js';
import { type Check, type CheckRun, FAILED } from './check-run.js';
import { emptyOf, withEmptiedLists } from './emptied-lists.js';
import { reconciled } from './rule-output.js';

// A shape's check is a tree of closures, so it runs where code generation is forbidden.

const CHECKS: { [K in Shape['kind']]: (shape: Extract<Shape, { kind: K }>) => Check } = {
  scalar: (shape) => scalarCheck({ shape, nullable: false }, shape),
  any: () => checkData,
  list: (shape) => listCheck(shape, slotCheck(shape.item)),
  map: (shape) => mapCheck(shape, slotCheck(shape.key), slotCheck(shape.value)),
  object: (shape) => withRule(objectCheck(shape, slotCheckIn(shape)), shape, ruleIn(shape, shape)),
  subtypes: (shape) => subtypesCheck(shape, checkOf),
  item(shape) {
    const stored = checkOf(shape.stored);
    const hasRule = shape.added.kind === 'subtypes' || shape.added.rule !== undefined;
    if (!hasRule && !tellsNewItemsApart(shape)) return stored;
    const added = checkOf(shape.added);
    return (value, run, at) => (hasKey(value, shape.keys) ? stored : added)(value, run, at);
  },
};

const made = new WeakMap<Shape, Check>();

export function checkOf(shape: Shape): Check {
  let check = made.get(shape);
  if (check !== undefined) return check;
  // A shape that contains itself finds this while its own check is being made.
  made.set(shape, (value, run, at) => (check as Check)(value, run, at));
  try {
    check = CHECKS[shape.kind](shape as never);
    made.set(shape, check);
    return check;
  } finally {
    if (check === undefined) made.delete(shape);
  }
}

/** Rules are about what is sent, and stored data may be older than they are. */
function ruleIn({ variant }: ObjectShape, { rule }: Pick<Slot, 'rule'>): Slot['rule'] {
  return variant === 'response' ? undefined : rule;
}

function slotCheckIn(owner: ObjectShape): (slot: Slot) => Check {
  return (slot) => slotCheck({ ...slot, rule: ruleIn(owner, slot) });
}

function slotCheck(slot: Slot): Check {
  const { shape, nullable, rule } = slot;
  if (shape.kind === 'scalar') return scalarCheck(slot, shape);
  const check = withRule(checkOf(shape), shape, rule);
  // The check of an object says itself that null is none.
  if (!nullable && (shape.kind === 'object' || shape.kind === 'item')) return check;
  if (nullable && rule && slot.isEmptiedByNull)
    return (value, run, at) =>
      value === null
        ? run.after(check(emptyOf(slot), run, at), (it) => (it === FAILED ? it : null))
        : check(value, run, at);
  return (value, run, at) => (value === null ? checkNull(nullable, run, at) : check(value, run, at));
}

function checkNull(nullable: boolean, run: CheckRun, at: Segment | undefined): unknown {
  return nullable ? null : run.fail(issues.notNull(), at);
}

/** A rule gets a value of the right type, and its output has to fit the column, so it may trim. */
function scalarCheck({ nullable, rule }: Slot, shape: ScalarShape): Check {
  const check: Check = (sent, run, at) => {
    const value = sent == null ? null : shape.read(sent);
    if (value === null) return checkNull(nullable, run, at);
    if (value instanceof Refusal) return run.fail(withExpectedType(value.issue, shape), at);
    const fault = shape.fault(value as never);
    return fault === undefined ? value : run.fail(withExpectedType(fault, shape), at);
  };
  if (rule === undefined) return check;
  return (sent, run, at) => {
    const value = sent == null ? null : shape.read(sent);
    if (value === null || value instanceof Refusal) return check(sent, run, at);
    return run.after(applyRule(rule, value, run, at), (output) =>
      output === FAILED ? FAILED : check(output, run, at),
    );
  };
}

export function withExpectedType(issue: Issue, { json }: ScalarShape): Issue {
  return issue.code === 'invalid_type'
    ? { ...issue, params: { expected: typeIn(json), ...issue.params } }
    : issue;
}

function typeIn({ format, type, anyOf }: JsonSchema): unknown {
  return isArray(anyOf) ? typeIn(anyOf[0] as JsonSchema) : (format ?? toArray(type)[0]);
}

function withRule(check: Check, shape: Shape, rule: Slot['rule']): Check {
  if (rule === undefined) return check;
  const apply: Check = (checked, run, at) =>
    // The rule gets a copy, so that what it adds shows even if it edits its input.
    run.after(applyRule(rule, isPlainObject(checked) ? { ...checked } : checked, run, at), (output) => {
      if (output === FAILED) return FAILED;
      const kept = reconciled(output, checked, shape);
      return holdsDtos(shape) ? kept : check(kept, run, at);
    });
  return (value, run, at) =>
    run.after(check(value, run, at), (checked) => {
      if (checked === FAILED) return FAILED;
      return run.after(apply(checked, run, at), (output) => {
        const emptied = output === FAILED ? checked : withEmptiedLists(checked, shape, run);
        if (emptied === checked) return output;
        return run.after(applyRule(rule, emptied, run, at), (verdict) =>
          verdict === FAILED ? FAILED : output,
        );
      });
    });
}
