import { isToMany, needsValue, type PropertyModel } from '../../entity-model/entity-model.js';
import { issues } from '../../errors/issues.js';
import { type FieldPlan, hasCustomConverter, isVersion, type Plan } from '../../plan/plan.js';
import { type PropertyShape, Refusal } from '../shape.js';
import { decoratorRulesOf } from './class-validator.js';
import {
  columnOf,
  describeField,
  type HolderFacts,
  isKnown,
  mayReadNull,
  type ReachedField,
} from './describe-field.js';
import { ANY } from './describe-value.js';
import { scalar } from './scalars.js';

/** A field, with what decides whether a body may and must have it. */
export interface PropertyFacts extends ReachedField {
  readonly plan: Plan;
  readonly holderFacts: HolderFacts;
  /** Whether a transfer can move the field in the schema's direction. */
  readonly moves: boolean;
}

/** A field of a response. Only an ORM can promise that a value is there, or is not null. */
export function responseProperty(facts: PropertyFacts): PropertyShape {
  const { field, plan } = facts;
  const isCertain = isKnown(facts) && !hasCustomConverter('converter' in field ? field : {});
  // DTOs that contain each other are loaded only to some depth.
  const mayBeCutOff = 'ref' in field && plan.recursive && field.ref.plan(field.ref.expectedClass()).recursive;
  return {
    name: field.name,
    shape: describeField(facts),
    rule: field.rule,
    nullable: !isCertain || readsNull(facts) || holdsJson(facts) || mayBeFiltered(facts),
    ignored: false,
    groups: field.readGroups,
    required: isCertain && !mayBeCutOff,
  };
}

export function bodyProperty(facts: PropertyFacts): PropertyShape {
  const { field, plan, holderFacts, variant, moves } = facts;
  const { name, readGroups } = field;
  const isStored = variant === 'patch' || variant === 'replace';
  const writes = moves && !holderFacts.keysOnly;
  const isKey = holderFacts.keys === 'all' ? !writes && !('ref' in field) : holderFacts.keys.includes(name);
  const isChecked = isVersion(field) && !holderFacts.keysOnly;
  if (!writes && !isKey && !isChecked)
    return { name, shape: ANY, nullable: true, ignored: true, required: false, readGroups, groups: [] };
  if (writes && !isStored && isComputed(facts)) return computedProperty(field);

  const shape = describeField(facts);
  const rules = [plan.dtoClass, field.owner ?? plan.dtoClass]
    .map((type) => decoratorRulesOf(type, name, 'ref' in field && field.ref.dto.likely !== Object))
    .find(Boolean);
  const isGiven = holderFacts.given.includes(field.path.text);
  const isReplaced =
    writes && field.isReplaced && !isGiven && (variant === 'replace' || variant === 'replaceNew');
  const judgeAbsence = writes && (isReplaced || !isStored);
  const demandsValue = writes && (field.required || rules?.demandValue === true);
  const refusesNull = demandsValue || !acceptsNull(facts);
  const isNeeded =
    (holderFacts.keysOnly ?? false) ||
    (isVersion(field)
      ? isStored && field.version === 'required'
      : writes && !isStored && isNeededByNewRow(facts)) ||
    (!isStored && writes && rules?.demandValue === true) ||
    (writes && field.required && !isGiven && variant !== 'patch');
  // Whoever cannot read a field keeps its stored value by leaving it out.
  const required = isNeeded || (isReplaced && refusesNull && (readGroups ?? true));
  const mayBeNone =
    !required && (isVersion(field) || (isKey && (!writes || refusesNull) && isKeyOfRow(facts)));
  const maySendBackNull = isStored && writes && !field.required && mayReadNullThatStays(facts);
  return {
    name,
    shape,
    rule: field.rule,
    nullable: mayBeNone || (!refusesNull && !isNeeded) || maySendBackNull,
    nullIsAbsent: mayBeNone,
    isEmptiedByNull: writes && (removesItems(field) || field.kind === 'map'),
    isReplaced,
    ignored: false,
    groups: isKey ? undefined : field.writeGroups,
    readGroups,
    required,
    notes: {
      writeOnly: !field.reads || undefined,
      readOnly: (!writes && !isStored) || undefined,
      description: writes && isStored && removesItems(field) ? wholeList(field) : undefined,
    },
    decorators: rules && { rules, judgeAbsence },
    readFrom: (dto) => field.onDto.read(dto),
  };
}

/** A new row has no value that a body could send back. The empty key of a form's new row is none. */
function computedProperty({ name, writeGroups, readGroups, onDto }: FieldPlan): PropertyShape {
  return {
    name,
    shape: scalar({ not: {} }, (value) => (value === '' ? null : new Refusal(issues.computed()))),
    nullable: true,
    nullIsAbsent: true,
    ignored: false,
    groups: writeGroups,
    readGroups,
    required: false,
    notes: { readOnly: true },
    readFrom: (dto) => onDto.read(dto),
  };
}

function wholeList({ required }: FieldPlan): string {
  return `The whole list. A stored item that it leaves out is removed${required ? '' : ', and null removes all'}.`;
}

function isComputed(facts: PropertyFacts): boolean {
  return facts.field.kind === 'value' && columnOf(facts)?.isComputed === true;
}

/** JSON has a null of its own, which a column that is NOT NULL can hold. */
function holdsJson(facts: PropertyFacts): boolean {
  const column = columnOf(facts);
  return column?.type === 'json' && !column.isArray && !facts.properties.some(isToMany);
}

function readsNull(facts: PropertyFacts): boolean {
  return stepsToValue(facts).some((it) => (readsOnlyKey(it, facts) ? it.nullable : mayReadNull(it)));
}

/** Whether a read may give a null that could not be stored. Only the write can tell that from a wrong one. */
function mayReadNullThatStays(facts: PropertyFacts): boolean {
  const { field } = facts;
  return holdsJson(facts) || mayBeFiltered(facts) || (field.reads && !('ref' in field) && readsNull(facts));
}

function stepsToValue({ properties }: PropertyFacts): readonly PropertyModel[] {
  return properties.slice(0, properties.findIndex(isToMany) + 1 || undefined);
}

/** A reference that shows the foreign key itself needs no related row. */
function readsOnlyKey(property: PropertyModel, { field, properties }: PropertyFacts): boolean {
  if (field.kind !== 'reference' || property !== properties.at(-1) || property.kind !== 'relation')
    return false;
  return field.lookup.key().paths.every((path) => property.foreignKey?.includes(path));
}

/** Such a field reads null, and a body may send that back. The write knows whether the row is hidden. */
function mayBeFiltered(facts: PropertyFacts): boolean {
  return (
    facts.hasRowFilter &&
    stepsToValue(facts).some((it) => it.kind === 'relation' && !it.toMany && !readsOnlyKey(it, facts))
  );
}

function removesItems(field: FieldPlan): boolean {
  return field.kind === 'collection' ? field.removeMissing : field.kind === 'reference' && field.many;
}

/** Null empties a list. Anywhere else it is stored, so the column or the link has to take it. */
function acceptsNull(facts: PropertyFacts): boolean {
  const end = facts.properties.at(-1);
  if (!isKnown(facts) || end === undefined || facts.properties.some(isToMany)) return true;
  return end.nullable || (end.kind === 'relation' && end.foreignKey === undefined);
}

/** A key that matches items may be an ordinary column as well, which null cannot be left out of. */
function isKeyOfRow({ field, properties, moves }: PropertyFacts): boolean {
  return !moves || properties.at(0)?.holder.primaryKey.includes(field.path.text) === true;
}

function isNeededByNewRow(facts: PropertyFacts): boolean {
  return (
    isKnown(facts) && facts.properties.every((property) => needsValue(property, facts.holderFacts.given))
  );
}
