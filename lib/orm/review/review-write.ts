import {
  type EntityModel,
  isToMany,
  type PropertyModel,
  type RelationModel,
} from '../../entity-model/entity-model.js';
import { saveWarnings } from '../../errors/save-warnings.js';
import type { FieldPlan } from '../../plan/plan.js';
import { revealedProperties } from '../../reflection/members.js';
import type { ColumnSelection } from '../select/column-selection.js';
import { type MappedField, plansFor } from '../select/mapped-fields.js';

/** A field of an object that the ORM describes. */
export type StoredField = MappedField & { readonly model: EntityModel };

/** What the ORM's own save would lose of a write to one field. */
export function reviewWrite(written: StoredField, loaded: ColumnSelection): string[] {
  const { field, properties, end } = written;
  const { length } = field.path.steps;
  // Verification has a warning of its own for a path to a related id.
  if (
    length === 0 ||
    (field.kind === 'value' && end?.name === 'id' && properties.at(-2)?.kind === 'relation')
  )
    return [];

  const rows = field.kind === 'reference' && field.joinRows === 'yes' ? properties.at(length - 2) : undefined;
  const editsEnd = 'ref' in field && field.kind !== 'parent';
  const edited = properties.slice(0, editsEnd ? length : length - 1).filter((it) => it.kind === 'relation');
  return [
    notStored(written),
    ...edited.flatMap((relation) => [noCascade(relation), loadedTwice(written, relation, loaded)]),
    ...properties.map((property) => sameLink(written, property)),
    end?.kind === 'relation' ? removal(field, end, field.kind === 'reference') : undefined,
    rows?.kind === 'relation' ? removal(field, rows, false) : undefined,
    end?.kind === 'relation' && !editsEnd ? notLinked(end) : undefined,
    end?.kind === 'relation' && editsEnd ? takeover(field, end) : undefined,
  ].filter((warning) => warning !== undefined);
}

function fullName({ holder, name }: PropertyModel): string {
  return `${holder.name}.${name}`;
}

function notStored({ field, model, properties }: StoredField): string | undefined {
  const { save } = model.orm;
  const last = properties.at(-1);
  const step = field.path.steps.at(last?.kind === 'column' ? properties.length - 1 : properties.length);
  if (step !== undefined && (last?.kind !== 'column' || last.transient)) {
    const owner = last?.kind === 'column' ? last.holder : (last?.related() ?? model);
    // A setter may pass the value on to a column. A name that the class does not show is reported as missing.
    const holdsData = owner.classes.some(
      (type) =>
        step.properties.forClass(type).storage === 'data' &&
        (last?.kind === 'column' || revealedProperties(type).has(step.name)),
    );
    return holdsData
      ? saveWarnings.notStored(save, `${owner.name}.${step.name}`, ', which is no column')
      : undefined;
  }
  const lost = properties.find(({ inserts, updates }) => !inserts || !updates);
  if (lost === undefined || (lost.inserts && lost.holder.primaryKey.includes(lost.name))) return undefined;
  if (lost.kind === 'column' && lost.generated && lost.foreignKeyOf !== undefined)
    return saveWarnings.relationId(save, fullName(lost), lost.foreignKeyOf);
  const when = lost.inserts ? ' once the row exists' : lost.updates ? ' for a new row' : '';
  return saveWarnings.notStored(save, fullName(lost), when);
}

function noCascade(relation: RelationModel): string | undefined {
  const { insert, update } = relation.cascade;
  const { save, cascadeOption } = relation.holder.orm;
  if (insert && update)
    return relation.losesNewLinks ? saveWarnings.losesNewLinks(save, fullName(relation)) : undefined;
  const lost = insert ? 'changes' : update ? 'new rows' : 'changes or new rows';
  return saveWarnings.noCascade(save, fullName(relation), lost, cascadeOption);
}

/** Where the other table has the foreign key, linking a row updates it, which a cascade of inserts alone forbids. */
function notLinked(relation: RelationModel): string | undefined {
  const { exclusive, owner, cascade, holder, losesNewLinks } = relation;
  if (!exclusive || owner) return undefined;
  if (losesNewLinks) return saveWarnings.losesNewLinks(holder.orm.save, fullName(relation));
  return cascade.insert && !cascade.update ? noCascade(relation) : undefined;
}

function removal(field: FieldPlan, relation: RelationModel, onlyLinks: boolean): string | undefined {
  const { orphans, toMany, dependent, declaresOrphans, holder } = relation;
  if (!toMany || (field.kind === 'collection' && !field.removeMissing)) return undefined;
  const { name } = relation.related();
  if (orphans === 'keep') return saveWarnings.keepsOrphans(holder.orm.save, fullName(relation));
  if (!onlyLinks) return orphans === 'refuse' ? saveWarnings.cannotUnlink(name) : undefined;
  if (declaresOrphans) return saveWarnings.idsDelete(holder.orm.save, name);
  return dependent ? saveWarnings.cannotUnlink(name) : undefined;
}

/** A new object with a key of the sender's choosing, which the ORM takes for the row that has it. */
function takeover(field: FieldPlan, relation: RelationModel): string | undefined {
  const model = relation.related();
  if (!('ref' in field) || !model.orm.upserts || !relation.cascade.update) return undefined;
  const keys = plansFor(field.ref, model)
    .flatMap(({ fields }) => fields)
    .filter((inner) => inner.writes && model.primaryKey.some((path) => setsColumn(inner, model, path)));
  const whole = model.primaryKey.every((path) => keys.some((inner) => setsColumn(inner, model, path)));
  const rejects =
    field.kind === 'collection' &&
    field.rejectUnknown &&
    keys.every(({ name }) => field.matchBy.includes(name));
  const keyedByMap = field.kind === 'map' && model.primaryKey.every((path) => path === field.itemKey?.name);
  const alwaysLinked = !relation.toMany && !relation.nullable;
  // A key within the parent can still be that of a child which the list does not show.
  const hidesItems =
    keys.length > 0 && (model.hidesRows() || (field.kind === 'collection' && field.visible !== undefined));
  if ((!whole && !keyedByMap && !hidesItems) || rejects || alwaysLinked) return undefined;
  return saveWarnings.takesOverRow(model.orm.save, model.name, keys.at(0)?.where ?? field.where);
}

function setsColumn({ path }: FieldPlan, model: EntityModel, column: string): boolean {
  const property = model.properties.get(column);
  return path.text === column || (property?.kind === 'column' && property.foreignKeyOf === path.text);
}

/** Two writers of one link: a relation and its foreign-key column, or a child and the list that it is in. */
function sameLink(
  { field, siblings, model, outer }: StoredField,
  property: PropertyModel,
): string | undefined {
  if (property.holder !== model) return undefined;
  const relation = property.kind === 'column' ? property.foreignKeyOf : property.name;
  const container = outer?.properties.at(-1);
  if (
    container?.kind === 'relation' &&
    container.exclusive &&
    relation !== undefined &&
    container.inverse === relation
  )
    return saveWarnings.sameLink(outer?.field.where as string, `${model.name}.${relation}`);
  if (property.kind !== 'relation') return undefined;
  const other = siblings.find(
    (it) => it !== field && it.writes && it.path.text !== relation && setsKeyOf(it, property),
  );
  return other && saveWarnings.sameLink(other.where, fullName(property));
}

function setsKeyOf({ path }: FieldPlan, relation: RelationModel): boolean {
  const column = relation.holder.properties.get(path.text);
  return column?.kind === 'column' && column.updates && column.foreignKeyOf === relation.name;
}

/** Without an identity map each place has a copy of its own, and saving takes the first that a cascade reaches. */
function loadedTwice(field: StoredField, relation: RelationModel, root: ColumnSelection): string | undefined {
  const model = relation.related();
  if (model.orm.hasIdentityMap || !relation.cascade.update) return undefined;
  const before = field.properties.slice(0, field.properties.indexOf(relation));
  const shared = !relation.exclusive && (field.inList || before.some(isToMany));
  const places = cascadedFrom(root).filter((place) => place.model === model);
  // One row cannot be at two depths of a tree.
  const elsewhere =
    places.some(({ property }) => property !== relation) ||
    (!relation.exclusive && places.length > 1 && model !== relation.holder);
  return shared || elsewhere ? saveWarnings.loadedTwice(model.orm.save, model.name) : undefined;
}

/** A relation that leads back to the parent gives a copy that comes too late to matter. */
function cascadedFrom({ nested, property: arrival }: ColumnSelection): ColumnSelection[] {
  return [...nested.values()].flatMap((below) => {
    const { property } = below;
    if (property?.kind !== 'relation') return cascadedFrom(below);
    const leadsBack = arrival?.kind === 'relation' && arrival.exclusive && arrival.inverse === property.name;
    const cascades = property.cascade.insert || property.cascade.update;
    return cascades && !leadsBack ? [below, ...cascadedFrom(below)] : [];
  });
}
