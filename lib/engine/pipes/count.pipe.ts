import { notedCount } from '../../entity-model/counted-items.js';
import { type EntityModel, isModelled, propertiesAlong } from '../../entity-model/entity-model.js';
import { sameKey } from '../../entity-model/keys.js';
import { countMessages } from '../../errors/count-messages.js';
import { valuesToMatch } from '../../plan/counts.js';
import { type FieldPlan, ormAt } from '../../plan/plan.js';
import { mistakeAt } from '../../plan/problems.js';
import { isCollection, isMap, isObject } from '../../reflection/values.js';
import type { Call } from '../runtime/call.js';
import { itemsOf } from '../runtime/containers.js';
import { after } from '../runtime/pending.js';
import { readRelation } from '../runtime/read-path.js';
import type { Pipe } from './pipe.js';

/** How many items a list has, or whether it has any. What was not loaded leaves the field alone. */
export class CountPipe implements Pipe<'count'> {
  private readonly items: EntityModel | undefined;

  constructor(readonly field: FieldPlan<'count'>) {
    const end = ormAt(field.path, -1);
    this.items = isModelled(end) && end.kind !== 'column' ? end.related() : undefined;
  }

  read(entity: object, call: Call): unknown {
    const { path, isExists } = this.field;
    const count = after(readRelation(path.steps.slice(0, -1), 0, entity, call), (owner) =>
      isObject(owner) ? this.countIn(owner, call) : owner,
    );
    return after(count, (it) => (isExists && typeof it === 'number' ? it > 0 : it));
  }

  write(): void {}

  private countIn(owner: object, call: Call): unknown {
    const { path, match } = this.field;
    const { name, orm, get } = path.steps[path.steps.length - 1].on(owner);
    // Reading a lazy relation would load it.
    const held = (): unknown => call.resolve(orm?.held ? orm.held(owner) : get(owner));
    return notedCount(owner, { list: name, match }) ?? after(held(), (list) => this.countOf(list, call));
  }

  private countOf(list: unknown, call: Call): number | undefined {
    if (list == null) return list === null ? 0 : undefined;
    const { path, where } = this.field;
    if (!isMap(list) && !isCollection(list)) throw mistakeAt(where, countMessages.notAList(path.text));
    const wanted = valuesToMatch(this.field, this.items, call.transfer);
    let count = 0;
    for (const item of wanted === undefined ? [] : isMap(list) ? list.values() : itemsOf(list)) {
      const values = wanted?.map(([name]) => this.valueIn(item, name)) ?? [];
      if (this.items && values.includes(undefined)) return undefined;
      if (
        wanted?.every(([, value], at) => (value === null ? values[at] == null : sameKey(values[at], value)))
      )
        count++;
    }
    return count;
  }

  /** A related entity stands for its key, which the ORM may know without it. */
  private valueIn(item: unknown, path: string): unknown {
    const end = this.items && propertiesAlong(this.items, path.split('.')).at(-1);
    const steps = this.field.stepsOnItem(end?.kind === 'relation' ? `${path}.${end.foreignKey?.[0]}` : path);
    const properties = this.items
      ? propertiesAlong(
          this.items,
          steps.map(({ name }) => name),
        )
      : [];
    let value = item;
    for (const [at, step] of steps.entries()) {
      if (!isObject(value)) return value;
      const property = properties.at(at);
      const known = at === steps.length - 2 ? property?.peek?.(value, steps[at + 1].name) : undefined;
      if (known !== undefined) return known;
      value = property?.held ? property.held(value) : step.read(value);
    }
    return end === undefined && isObject(value) && 'id' in value ? value.id : value;
  }
}
