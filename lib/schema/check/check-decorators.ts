import type { Issue } from '../../errors/issues.js';
import type { Fields } from '../../reflection/classes.js';
import { isThenable } from '../../reflection/values.js';
import { instanceWith } from '../describe/class-validator.js';
import type { ObjectShape, PropertyShape } from '../shape.js';
import { type CheckRun, FAILED } from './check-run.js';
import { emptyOf, isEmptied } from './emptied-lists.js';

/** Runs an object's class-validator decorators on its `sound` values. `sent` also names those that are not. */
export function judgeDecorators(
  shape: ObjectShape,
  sent: readonly string[],
  sound: Fields,
  run: CheckRun,
): unknown[] {
  const type = shape.dtoClass ?? Object;
  let dto: object | undefined;
  return shape.properties().flatMap((property) => {
    const { name, decorators, ignored, groups, required } = property;
    if (decorators === undefined || ignored || !run.isIn(groups)) return [];
    const isSound = Object.hasOwn(sound, name);
    // A value that is wrong or missing has been reported already.
    if (!isSound && (sent.includes(name) || required !== false || !decorators.judgeAbsence)) return [];
    const report = (issue: Issue | undefined): unknown => issue && run.fail(issue, name);
    const own = isSound ? sound[name] : undefined;
    // `@IsOptional` would pass null, and so let a list be emptied that must have items.
    const value = isEmptied(property, own, run) && !decorators.rules.demandValue ? emptyOf(property) : own;
    const owner =
      value === own ? (dto ??= instanceWith(type, sound)) : instanceWith(type, { ...sound, [name]: value });
    return decorators.rules
      .judge(owner, value, property.shape)
      .map((verdict) => (isThenable(verdict) ? run.later(verdict, report) : report(verdict)));
  });
}

/** Notes that a property has no value: in the application's words where its decorators have some, or else as `issue`. */
export function failForLack(
  { dtoClass = Object }: ObjectShape,
  { name, decorators }: PropertyShape,
  body: Fields,
  issue: Issue,
  run: CheckRun,
): unknown {
  if (!decorators?.rules.hasOwnMessages) return run.fail(issue, name);
  const verdicts = decorators.rules
    .judgeLack(instanceWith(dtoClass, body), body[name])
    .map((verdict) => (isThenable(verdict) ? run.later(verdict, (it) => it) : verdict));
  return run.afterAll(verdicts, (all) => {
    const own = all.filter((it) => it !== undefined) as Issue[];
    for (const found of own.length > 0 ? own : [issue]) run.fail(found, name);
    return FAILED;
  });
}
