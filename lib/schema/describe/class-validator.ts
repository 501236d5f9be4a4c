import { type Issue, issues } from '../../errors/issues.js';
import { mappingMessages } from '../../errors/mapping-messages.js';
import { usageErrors } from '../../errors/usage-messages.js';
import { mistakeAt } from '../../plan/problems.js';
import { type Class, nameOf } from '../../reflection/classes.js';
import { sameValue } from '../../reflection/equality.js';
import { declaredType } from '../../reflection/members.js';
import {
  hasMethod,
  isArray,
  isCollection,
  isDate,
  isMap,
  isObject,
  isRecordLike,
  isThenable,
} from '../../reflection/values.js';
import { mergeSchemas } from '../json/keywords.js';
import type { DecoratorRules, JsonSchema, Shape, Verdicts } from '../shape.js';

// class-validator keeps its rules in a global, so they can be run here without loading it, and only where it is in use.

interface Metadata {
  readonly type: string;
  readonly name?: string;
  readonly propertyName: string;
  readonly constraintCls: unknown;
  readonly constraints?: readonly unknown[];
  readonly each?: boolean;
  readonly message?: string | ((args: Arguments) => string);
  readonly validateIf?: (dto: object, value: unknown) => boolean;
}

interface Arguments {
  readonly targetName: string;
  readonly property: string;
  readonly object: object;
  readonly value: unknown;
  readonly constraints: readonly unknown[] | undefined;
}

interface Constraint {
  validate(value: unknown, args: Arguments): unknown;
  defaultMessage?(args: Arguments): string;
}

interface Storage {
  getTargetValidationMetadatas(
    type: Class,
    schema: string,
    always: boolean,
    strictGroups: boolean,
  ): Metadata[];
  getTargetValidatorConstraints(
    type: unknown,
  ): readonly { readonly name?: string; readonly instance: Constraint }[];
}

/** The rules that only a text can pass, although it may spell a time, a number or a boolean. */
const FOR_TEXTS: ReadonlySet<unknown> = new Set([
  'isString',
  'isDateString',
  'isIso8601',
  'isRFC3339',
  'isNumberString',
  'isBooleanString',
  'isDecimal',
  'matches',
  'isLength',
  'minLength',
  'maxLength',
]);

/** The rules that JSON Schema can state, by their names. Each refuses null and undefined. */
const KEYWORDS = new Map<unknown, (...args: never[]) => JsonSchema>(
  Object.entries({
    isDefined: () => ({}),
    isString: () => ({ type: 'string' }),
    isBoolean: () => ({ type: 'boolean' }),
    isNumber: () => ({ type: 'number' }),
    isInt: () => ({ type: 'integer' }),
    isArray: () => ({ type: 'array' }),
    isNotEmpty: () => ({ minLength: 1 }),
    minLength: (minLength: number) => ({ minLength }),
    maxLength: (maxLength: number) => ({ maxLength }),
    isLength: (minLength: number, maxLength?: number) => ({ minLength, maxLength }),
    min: (minimum: number) => ({ minimum }),
    max: (maximum: number) => ({ maximum }),
    isPositive: () => ({ exclusiveMinimum: 0 }),
    isNegative: () => ({ exclusiveMaximum: 0 }),
    isEmail: () => ({ format: 'email' }),
    isUuid: () => ({ format: 'uuid' }),
    isIn: (members: unknown[]) => ({ enum: members }),
    isEnum: (_: object, members?: unknown[]) => ({ enum: members }),
    matches: (form: RegExp | string, flags?: string) =>
      typeof form === 'string'
        ? { pattern: flags ? undefined : form }
        : { pattern: /[ims]/.test(form.flags) ? undefined : form.source },
    arrayNotEmpty: () => ({ minItems: 1 }),
    arrayMinSize: (minItems: number) => ({ minItems }),
    arrayMaxSize: (maxItems: number) => ({ maxItems }),
  }),
);

function storage(): Storage | undefined {
  const found = (globalThis as { classValidatorMetadataStorage?: Storage }).classValidatorMetadataStorage;
  if (
    found !== undefined &&
    !['getTargetValidationMetadatas', 'getTargetValidatorConstraints'].every((it) => hasMethod(found, it))
  )
    throw usageErrors.unreadableDecorators();
  return found;
}

function metadataOfClass(type: Class): Metadata[] {
  return storage()?.getTargetValidationMetadatas(type, '', false, false) ?? [];
}

/** The properties of a class that have class-validator decorators. */
export function decoratedProperties(type: Class): string[] {
  return [...new Set(metadataOfClass(type).map(({ propertyName }) => propertyName))];
}

/** One property's decorators. `isMapped` says that it holds DTOs, whose own decorators are run as they are checked. */
export function decoratorRulesOf(type: Class, name: string, isMapped: boolean): DecoratorRules | undefined {
  const all = metadataOfClass(type).filter(({ propertyName }) => propertyName === name);
  if (all.length === 0) return undefined;
  const conditions = all.filter((it) => it.type === 'conditionalValidation');
  const checks = all.filter(({ constraintCls }) => constraintCls !== undefined);
  const inside =
    !isMapped && all.some((it) => it.type === 'nestedValidation') ? nestedJudge(type, name) : undefined;
  const isUnconditional = conditions.every((it) => it.name === 'isOptional');
  const stated = checks.filter((it) => isUnconditional && !it.validateIf && KEYWORDS.has(it.name));
  const worded = aboutLack(checks).filter(({ message }) => message);
  const areDue = (dto: object, value: unknown): boolean =>
    conditions.every(({ constraints }) => (constraints?.[0] as Metadata['validateIf'])?.(dto, value));
  const runAll = (some: readonly Metadata[], dto: object, value: unknown, shape?: Shape): Verdicts =>
    some
      .filter((it) => it.validateIf?.(dto, value) ?? true)
      .flatMap((it) => run(it, type, dto, value, shape));
  return {
    json: stated.map(keywordsOf).reduce(mergeSchemas, {}),
    demandValue: conditions.length === 0 && stated.length > 0,
    hasOwnMessages: worded.length > 0,
    owner: type,
    judge(dto, value, shape) {
      if (!areDue(dto, value)) return [];
      const own = runAll(checks, dto, value, shape);
      return inside && value !== undefined ? [...own, ...inside(value)] : own;
    },
    judgeLack: (dto, value) => (areDue(dto, value) ? runAll(worded, dto, value) : []),
  };
}

/** An object of a class with these values, made without running its constructor or setters. */
export function instanceWith(type: Class, values: object): object {
  return Object.create(type.prototype as object, Object.getOwnPropertyDescriptors(values)) as object;
}

/** The rules whose message suits a missing value. Most refuse one, but "too long" would mislead. */
function aboutLack(checks: readonly Metadata[]): Metadata[] {
  const forPresence = checks.filter(({ name = '' }) => /^isDefined$|NotEmpty/.test(name));
  return forPresence.length > 0
    ? forPresence
    : checks.filter(({ name = '' }) => !/^(max|arrayMax)/.test(name));
}

function keywordsOf({ name, constraints = [], each }: Metadata): JsonSchema {
  const keywords = KEYWORDS.get(name)?.(...(constraints as never[])) ?? {};
  return each ? { items: keywords } : keywords;
}

function run(
  metadata: Metadata,
  type: Class,
  object: object,
  value: unknown,
  shape: Shape | undefined,
): Verdicts {
  const { constraintCls, constraints, each, propertyName: property } = metadata;
  const args = { targetName: type.name, property, object, value, constraints };
  const values =
    each && (isCollection(value) || isMap(value)) ? [...(isMap(value) ? value.values() : value)] : [value];
  return (storage()?.getTargetValidatorConstraints(constraintCls) ?? []).map(({ instance, name }) => {
    const outcomes = values.map((item) => {
      const texts = FOR_TEXTS.has(metadata.name) ? textsOf(item, shape) : [];
      return texts.length > 0
        ? texts.some((text) => instance.validate(text, args))
        : instance.validate(item, args);
    });
    const verdict = (all: unknown[]): Issue | undefined =>
      all.every(Boolean)
        ? undefined
        : issues.ofDecorator(messageOf(metadata, instance, args), metadata.name ?? name, constraints);
    return outcomes.some(isThenable) ? Promise.all(outcomes).then(verdict) : verdict(outcomes);
  });
}

/** The texts of which the check makes a value. The one that was sent is gone when a body is checked a second time. */
function textsOf(value: unknown, shape: Shape | undefined): string[] {
  if (shape?.kind === 'list') return textsOf(value, shape.item.shape);
  if (shape?.kind !== 'scalar' || value == null || typeof value === 'string') return [];
  const texts = isDate(value)
    ? [value.toISOString(), value.toISOString().slice(0, 10)]
    : [`${value as number}`];
  return texts.filter((text) => sameValue(shape.read(text), value));
}

function messageOf({ message }: Metadata, constraint: Constraint, args: Arguments): string {
  const template =
    typeof message === 'function' ? message(args) : message || constraint.defaultMessage?.(args);
  const { constraints = [], property, targetName: target, value } = args;
  const texts: Record<string, string | undefined> = {
    property,
    target,
    value: isObject(value) ? undefined : String(value),
  };
  constraints.forEach((it, at) => (texts[`constraint${at + 1}`] = isArray(it) ? it.join(', ') : String(it)));
  return (template || '$property is not valid').replace(
    /\$(constraint\d+|property|target|value)/g,
    (token, name: string) => texts[name] ?? token,
  );
}

/** `@ValidateNested` on a value that is copied as it is. Only its emitted type says whose decorators apply. */
function nestedJudge(owner: Class, name: string): (value: unknown) => Verdicts {
  const type = declaredType(owner, name) ?? Object;
  const names = decoratedProperties(type);
  if (names.length === 0) throw mistakeAt(`${nameOf(owner)}.${name}`, mappingMessages.unknownNestedClass());
  let rules: (DecoratorRules | undefined)[] | undefined;
  return (value) => {
    if (!isRecordLike(value)) return [issues.notAnObject(value)];
    const instance = instanceWith(type, value);
    rules ??= names.map((inner) => decoratorRulesOf(type, inner, false));
    return rules.flatMap((rule, at) => rule?.judge(instance, value[names[at]]) ?? []);
  };
}
