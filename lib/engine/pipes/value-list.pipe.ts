import { readsAlike } from '../../adapters/type-table.js';
import { classOf } from '../../reflection/classes.js';
import { sameValue } from '../../reflection/equality.js';
import { declaredType } from '../../reflection/members.js';
import { isArray, isCollection, isSet } from '../../reflection/values.js';
import type { Call } from '../runtime/call.js';
import { incomingItems, itemsOf } from '../runtime/containers.js';
import type { Place } from '../runtime/edit.js';
import { after, each } from '../runtime/pending.js';
import { ValuePipe } from './value.pipe.js';

/** An array or a Set of plain values, each converted by itself. The two sides never share a container. */
export class ValueListPipe extends ValuePipe {
  protected override toDto(list: unknown, call: Call): unknown {
    return list == null
      ? list
      : each(itemsOf(list), call, (item) => this.conversion.toDto(item, call) ?? null);
  }

  /** As for one value, a converter that gives undefined leaves the entity as it is. */
  protected override toEntity(list: unknown, entity: object, call: Call): unknown {
    if (list === null) return null;
    const items = incomingItems(list, call.environment.limits, this.field.maxItems);
    const converted = each(items, call, (item) => this.conversion.toEntity(item ?? null, entity, call));
    return after(converted, (values) => (values.includes(undefined) ? undefined : values));
  }

  protected override replacement(old: unknown, values: unknown, { owner, property }: Place): unknown {
    if (!isArray(values)) return values;
    const wantsSet = isCollection(old) ? isSet(old) : declaredType(classOf(owner), property.name) === Set;
    const next = wantsSet ? new Set(values) : values;
    if (!isCollection(old)) return next;
    const [stored, items] = [itemsOf(old), [...next]];
    const isKept = (item: unknown, at: number): boolean =>
      sameValue(stored[at], item) || readsAlike(this.field.conversion, stored[at], item);
    return stored.length === items.length && items.every(isKept) ? old : next;
  }
}
