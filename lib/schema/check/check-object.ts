import { type Issue, issues } from '../../errors/issues.js';
import { formatKey } from '../../errors/transfer-failure.js';
import { classOf, type Fields } from '../../reflection/classes.js';
import { isObject, isPlainObject, isRecordLike } from '../../reflection/values.js';
import { instanceWith } from '../describe/class-validator.js';
import type { ObjectShape, PropertyShape, Shape, Slot, SubtypesShape } from '../shape.js';
import { failForLack, judgeDecorators } from './check-decorators.js';
import { type Check, type CheckRun, FAILED } from './check-run.js';
import { CheckedProperty, UsualBodyCopier } from './checked-property.js';
import { isEmptied } from './emptied-lists.js';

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
      if (sent === undefined && !property.mayBeDemanded) continue;
      const lack =
        sent === undefined || property.hasOwnMessages ? lackOf(property.shape, sent, body, run) : undefined;
      let checked: unknown;
      if (lack !== undefined) checked = failForLack(shape, property.shape, body, lack, run);
      else if (sent !== undefined) checked = check(sent, run, name);
      else if (isEmptied(property.shape, sent, run))
        checked = run.after(check(null, run, name), (it) => it ?? undefined);
      if (checked === undefined && sent === undefined) continue;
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

/** What is wrong with sending no value for a property, be it by leaving it out, by null or by a blank text. */
function lackOf(property: PropertyShape, sent: unknown, body: Fields, run: CheckRun): Issue | undefined {
  const { required, requiredBy, nullable, shape } = property;
  if (sent !== undefined) {
    const isNull = sent === null || (sent === '' && shape.kind === 'scalar' && shape.read(sent) === null);
    return isNull && !nullable ? issues.notNull() : undefined;
  }
  if (typeof required === 'boolean' ? required : run.isIn(required)) return issues.required();
  const other = requiredBy?.find((sibling) => body[sibling] != null);
  return other === undefined ? undefined : issues.requiredBy(other);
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
      names.map((name, at) => [name, values[at]]).filter(([, it]) => it !== FAILED && it !== undefined),
    ) as Fields;
    const verdicts =
      shape.variant === 'response' || run.stopped ? [] : judgeDecorators(shape, names, sound, run);
    return run.afterAll(verdicts, (all) => (failed || [...values, ...all].includes(FAILED) ? FAILED : sound));
  });
}
