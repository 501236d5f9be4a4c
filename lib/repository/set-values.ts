import { shallowCopy } from '../engine/runtime/containers.js';
import { type EntityModel, keyColumnAt } from '../entity-model/entity-model.js';
import { type ForeignKey, foreignKeysOf, withTwins } from '../entity-model/foreign-keys.js';
import { keyPartIn, primaryKeyIn } from '../entity-model/keys.js';
import { rowPropertiesOf, type RowProperty, setInStep } from '../entity-model/row-properties.js';
import { ormErrors } from '../errors/orm-messages.js';
import { rowFailures } from '../errors/row-messages.js';
import { toGedaError } from '../errors/transfer-failure.js';
import { usageErrors } from '../errors/usage-messages.js';
import { including } from '../orm/changes/rows-by-key.js';
import type { WriteRecord } from '../orm/changes/write-record.js';
import { isSameIn } from '../orm/fetch/row-filter.js';
import { matchesFor } from '../orm/query/value-matches.js';
import { plansFor } from '../orm/select/mapped-fields.js';
import type { FieldPlan, MappingRef } from '../plan/plan.js';
import type { Fields } from '../reflection/classes.js';
import { describe, isArray, isPlainObject, isRecordLike, nestedRecord } from '../reflection/values.js';
import type { Operation } from './operation.js';
import type { BodyOptions } from './repository.options.js';
import { parseKey } from './row-key.js';
import type { WriteSteps } from './write-steps.js';

/** What a call's `set` gives the rows at the top. */
export class SetValues {
  /** The paths that it decides, a foreign key both as a column and as a relation. */
  readonly paths: readonly string[];
  /** The fields of the DTO that would write the same, and are left out of the body. */
  readonly fields: readonly string[];
  private readonly values = new Map<RowProperty, unknown>();

  /** Of several values for one column, the last counts. */
  constructor(
    private readonly operation: Operation,
    given: Iterable<readonly [path: string, value: unknown]>,
  ) {
    const { model } = operation.resource;
    const { byPath, lists } = rowPropertiesOf(model);
    for (const [path, value] of given) {
      const member = byPath.get(path);
      if (member === undefined || lists.includes(member as never))
        throw ormErrors.unknownSet(model.name, path, byPath.keys());
      if (value === undefined) throw ormErrors.undefinedSet(path);
      for (const twin of withTwins(model, [path])) this.values.delete(byPath.get(twin) as RowProperty);
      this.values.set(member, value);
    }
    this.paths = withTwins(
      model,
      [...this.values.keys()].map(({ path }) => path),
    );
    this.fields = this.paths.length > 0 ? fieldsWriting(this.paths, operation.resource.ref) : [];
  }

  /** A body, or an array of them, without `fields`. */
  takenFrom(sent: unknown): unknown {
    const { fields } = this;
    const without = (body: unknown): unknown => {
      if (!isRecordLike(body)) return body;
      const copy = shallowCopy(body) as Fields;
      for (const name of fields) delete copy[name];
      return copy;
    };
    if (fields.length === 0) return sent;
    return isArray(sent) ? sent.map(without) : without(sent);
  }

  async putInto(entities: readonly object[], steps: WriteSteps, record: WriteRecord): Promise<void> {
    const { model } = this.operation.resource;
    for (const [member, given] of this.values) {
      this.refuseFiltered(member, given);
      const key = foreignKeysOf(model).find(
        ({ link, writers }) =>
          link === member || (writers.length === 1 && writers[0].some((it) => it.member === member)),
      );
      const target = key && given !== null ? await this.rowFor(key, member, given, steps) : undefined;
      if (target) record.fetched(target);
      const asColumn = key && target ? keyPartIn(target, key.target, key.paths[0]) : given;
      const value = member.property.kind === 'relation' ? (target ?? null) : asColumn;
      for (const entity of entities) setInStep(member, entity, value);
    }
  }

  /** A key that is an object is judged later, by the row that it finds. */
  private refuseFiltered({ path, property }: RowProperty, value: unknown): void {
    const isRelation = property.kind === 'relation';
    const {
      visible,
      resource: { model },
    } = this.operation;
    const twins = withTwins(model, [path]);
    for (const [demanded, fixed] of visible?.demanded(model) ?? [])
      if (
        twins.includes(demanded) &&
        !(isRelation && isRecordLike(value)) &&
        !isSameIn(keyColumnAt(model, path), value, fixed)
      )
        throw toGedaError(rowFailures.filteredValue(), true);
  }

  /** A relation takes any key of the related entity, and its column the value that it holds. */
  private async rowFor(
    { target: model, paths }: ForeignKey,
    member: RowProperty,
    key: unknown,
    { inquiry }: WriteSteps,
  ): Promise<object> {
    const { session, visible, select, graph } = inquiry;
    const own =
      member.property.kind !== 'relation'
        ? matchesFor(model, [[paths[0], key]])
        : parseKey(
            isEntityOf(model, key) ? nestedRecord(model.primaryKey, primaryKeyIn(key, model)) : key,
            { model },
            visible,
          )?.matches;
    const filter = visible ? visible.matches(model) : [];
    const selection = including(select(model, true), [...model.primaryKey, ...paths]);
    selection.includeColumns();
    const [row] =
      own && filter
        ? await graph.takingInLoads(() =>
            session.loadToLink(selection, { matches: [...own, ...filter], visible }),
          )
        : [];
    if (row === undefined) throw toGedaError(rowFailures.noRow(model.name, key), true);
    return row;
  }
}

/** The option as it was given. */
export function valuesInSet({ set }: BodyOptions<never>): [string, unknown][] {
  if (set != null && !isPlainObject(set))
    throw usageErrors.badOption('set', 'an object of values', describe(set));
  return Object.entries(set ?? {});
}

function fieldsWriting(paths: readonly string[], ref: MappingRef): string[] {
  const isSet = ({ path }: FieldPlan): boolean => paths.some((it) => `${path.text}.`.startsWith(`${it}.`));
  return plansFor(ref).flatMap(({ fields }) =>
    fields.filter((it) => it.writes && isSet(it)).map(({ name }) => name),
  );
}

function isEntityOf({ classes }: EntityModel, value: unknown): value is object {
  return classes.some((type) => value instanceof type);
}
