import { type Issue, issues } from '../../errors/issues.js';
import { formatKey } from '../../errors/transfer-failure.js';
import { classOf, type Fields } from '../../reflection/classes.js';
import { isObject, isPlainObject, isRecordLike, isThenable } from '../../reflection/values.js';
import { instanceWith } from '../describe/class-validator.js';
import type { ObjectShape, PropertyShape, Shape, Slot, SubtypesShape } from '../shape.js';
import { type Check, type CheckRun, FAILED } from './check-run.js';
import { CheckedProperty, UsualBodyCopier } from './checked-property.js';

/** Checks an object's properties, and copies those that a write takes. */
export function objectCheck(shape: ObjectShape, checkOf: (slot: Slot) => Check): Check {
  const { refusesUnknown, recursive } = shape;
  const properties = shape
    .properties()
    .map((it) => new CheckedProperty(it, it.ignored ? undefined : checkOf(it)));
  const names = new Set(properties.map(({ name }) => name));
  const isDecorated = shape.variant !== 'response' && shape.properties().some(({ decorators }) => decorators);

  const copier = new UsualBodyCopier(properties);
  const deeper = properties.filter(({ check, scalar }) => check !== undefined && scalar === undefined);
  const isFlat = deeper.length === 0 && !isDecorated && !recursive;

  return (value, run, at) => {
    const isPlain = (isObject(value) && value.constructor === Object) || isPlainObject(value);
    if (!isPlain && !isRecordLike(value)) return run.fail(issues.notAnObject(value), at);
    const body = value;
    const copied = isPlain ? copier.copy(body) : undefined;
    if (copied !== undefined && isFlat) return copied;
    const copy = copied ?? {};
    const left = copied ? deeper : properties;
    if (recursive && !run.descend(at)) return FAILED;
    let declared = 0;
    let failed = false;
    run.enter(at);
    for (let index = 0; index < left.length; index++) {
      const property = left[index];
      const { name, check } = property;
      const sent = isPlain && !property.isInherited ? body[name] : sentFor(property, body, isPlain);
      if (sent !== undefined) declared++;
      if (check === undefined || (property.groups !== undefined && !run.isIn(property.groups))) continue;
      if (sent === undefined) {
        if (property.mayBeDemanded && isMissed(property.shape, body, run)) failed = true;
        continue;
      }
      const checked = check(sent, run, name);
      if (checked === FAILED) failed = true;
      if (checked !== null || !property.nullIsAbsent) copy[name] = checked;
    }
    // An instance of a class has private fields of its own, and no client sent those.
    const mayHaveMore = refusesUnknown && isPlain && !copied && Object.keys(body).length !== declared;
    if (mayHaveMore && hasUnknown(shape, names, body, run)) failed = true;
    const outcome = run.waits || isDecorated ? finish(shape, copy, failed, run) : failed ? FAILED : copy;
    run.leave(at);
    if (recursive) run.depth--;
    return outcome;
  };
}

export function subtypesCheck(shape: SubtypesShape, checkOf: (shape: Shape) => Check): Check {
  const { discriminator, groups } = shape;
  const members = new Map<unknown, Check>(
    [...shape.members].map(([name, member]) => [name, checkOf(member)]),
  );
  const unnamed = shape.unnamed && checkOf(shape.unnamed);
  const unknownSubtype = issues.notOneOf([...shape.members.keys()]);
  const nameByClass = (dto: object): unknown =>
    [...shape.members].find(([, { dtoClass }]) => dtoClass === classOf(dto))?.[0];
  return (value, run, at) => {
    if (!isRecordLike(value)) return run.fail(issues.notAnObject(value), at);
    const name = run.isIn(groups) ? value[discriminator] : undefined;
    const implied = name === undefined && run.isIn(groups) ? nameByClass(value) : undefined;
    if (implied !== undefined) return members.get(implied)?.(named(value, discriminator, implied), run, at);
    const check = name === undefined ? unnamed : members.get(name);
    return check ? check(value, run, at) : run.fail(unknownSubtype, at, discriminator);
  };
}

/** A plain copy would not show which subtype an instance was of. */
function named(dto: object, discriminator: string, name: unknown): object {
  return Object.defineProperty(instanceWith(classOf(dto), dto), discriminator, { value: name });
}

function sentFor({ name, shape }: CheckedProperty, body: Fields, isPlain: boolean): unknown {
  if (!isPlain && shape.readFrom) return shape.readFrom(body);
  return Object.hasOwn(body, name) || !(name in Object.prototype) ? body[name] : undefined;
}

function isMissed({ name, required, requiredBy }: PropertyShape, body: Fields, run: CheckRun): boolean {
  const isRequired = typeof required === 'boolean' ? required : run.isIn(required);
  const other = isRequired ? undefined : requiredBy?.find((sibling) => body[sibling] != null);
  if (isRequired || other !== undefined)
    run.fail(other === undefined ? issues.required() : issues.requiredBy(other), name);
  return isRequired || other !== undefined;
}

/** The names that are suggested are only those that the caller could have learnt anyway. */
function hasUnknown(shape: ObjectShape, names: ReadonlySet<string>, body: Fields, run: CheckRun): boolean {
  const known = shape
    .properties()
    .filter(({ groups, ignored, readGroups }) => run.isIn(ignored ? readGroups : groups))
    .map(({ name }) => name);
  let found = false;
  for (const name of Object.keys(body)) {
    if (names.has(name) || body[name] === undefined) continue;
    run.fail(issues.unknown(name, known), formatKey(name));
    found = true;
    if (run.stopped) break;
  }
  return found;
}

/** Waits for the properties' rules, and then runs the class-validator decorators, which may look at them all. */
function finish(shape: ObjectShape, copy: Fields, failed: boolean, run: CheckRun): unknown {
  const names = Object.keys(copy);
  return run.afterAll(Object.values(copy), (values) => {
    const sound = Object.fromEntries(
      names.map((name, at) => [name, values[at]]).filter(([, it]) => it !== FAILED),
    ) as Fields;
    const verdicts = shape.variant === 'response' || run.stopped ? [] : judged(shape, names, sound, run);
    return run.afterAll(verdicts, (all) => (failed || [...values, ...all].includes(FAILED) ? FAILED : sound));
  });
}

function judged(shape: ObjectShape, sent: readonly string[], sound: Fields, run: CheckRun): unknown[] {
  let dto: object | undefined;
  return shape.properties().flatMap(({ name, decorators, ignored, groups, required, isEmptiedByNull }) => {
    if (decorators === undefined || ignored || !run.isIn(groups)) return [];
    const isSound = Object.hasOwn(sound, name);
    // A value that is wrong or missing has been reported already.
    if (!isSound && (sent.includes(name) || required !== false || !decorators.judgeAbsence)) return [];
    const report = (issue: Issue | undefined): unknown => issue && run.fail(issue, name);
    // `@IsOptional` would pass null, and so let a list be emptied that must have items.
    const isEmptied = isEmptiedByNull && sound[name] === null && !decorators.rules.demandValue;
    const values = isEmptied ? { ...sound, [name]: [] } : sound;
    const owner = isEmptied
      ? instanceWith(shape.dtoClass ?? Object, values)
      : (dto ??= instanceWith(shape.dtoClass ?? Object, sound));
    return decorators.rules
      .judge(owner, isSound ? values[name] : undefined)
      .map((verdict) => (isThenable(verdict) ? run.later(verdict, report) : report(verdict)));
  });
}
