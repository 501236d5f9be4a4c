import { issues } from '../../errors/issues.js';
import type { Fields } from '../../reflection/classes.js';
import { isArray, isPlainObject, setOwn } from '../../reflection/values.js';
import { textFault } from '../describe/scalars.js';
import { Refusal } from '../shape.js';
import { type Check, FAILED } from './check-run.js';

/** Copies data of no declared shape, within the limits, and with no text that a database would refuse. */
export const checkData: Check = (value, run, at) => {
  if (typeof value === 'string') {
    const fault = textFault(value);
    return fault === undefined ? value : run.fail(fault, at);
  }
  if (typeof value === 'number' && !Number.isFinite(value)) return run.fail(issues.notFinite(), at);
  if (!isArray(value) && !isPlainObject(value))
    return value instanceof Refusal ? run.fail(value.issue, at) : value;
  const keys = isArray(value) ? undefined : Object.keys(value);
  const { length } = keys ?? (value as unknown[]);
  if (!run.admits(length, undefined, at) || !run.descend(at)) return FAILED;
  const copy = keys ? {} : [];
  let failed = false;
  run.enter(at);
  for (let index = 0; index < length && !run.stopped; index++) {
    const key = keys ? keys[index] : index;
    const isStorable = keys === undefined || checkData(key, run, key) !== FAILED;
    const item = isStorable ? checkData((value as Fields)[key], run, key) : FAILED;
    if (item === FAILED) failed = true;
    else setOwn(copy, key, item);
  }
  run.leave(at);
  run.depth--;
  return failed || run.stopped ? FAILED : copy;
};
