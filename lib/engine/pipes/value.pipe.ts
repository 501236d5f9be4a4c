import type { ValueConverter } from '../../adapters/adapter.interfaces.js';
import { isBuiltIn, readsAlike } from '../../adapters/type-table.js';
import { checkedPart } from '../../entity-model/keys.js';
import type { FieldPlan } from '../../plan/plan.js';
import { AdapterSlot, hasMethod } from '../runtime/adapter-slot.js';
import type { Call } from '../runtime/call.js';
import { reportValue } from '../runtime/changes.js';
import type { Place } from '../runtime/edit.js';
import { editPath } from '../runtime/edit-path.js';
import { after } from '../runtime/pending.js';
import { readPath } from '../runtime/read-path.js';
import type { Pipe } from './pipe.js';

type Converter = Required<ValueConverter>;

/** A value that is copied as it is, or through a converter. */
export class ValuePipe implements Pipe<'value'> {
  readonly reader: AdapterSlot<Converter> | undefined;
  readonly writer: AdapterSlot<Converter> | undefined;

  constructor(readonly field: FieldPlan<'value'>) {
    this.reader = field.converter && new AdapterSlot(field.converter, 'convertToDto');
    this.writer = field.converter && new AdapterSlot(field.converter, 'convertToEntity');
  }

  read(entity: object, call: Call): unknown {
    return this.readFrom(0, entity, call);
  }

  readFrom(index: number, start: unknown, call: Call): unknown {
    const value = readPath(this.field.path.steps, index, start, call);
    return this.reader === undefined ? value : after(value, (found) => this.toDto(found, call));
  }

  write(value: unknown, entity: object, holder: object, call: Call, fresh: boolean): unknown {
    if (this.writer === undefined || (value === null && this.field.conversion))
      return this.store(value, holder, call, fresh);
    return this.storeConverted(this.toEntity(value, entity, call), holder, call, fresh);
  }

  storeConverted(value: unknown, holder: object, call: Call, fresh: boolean): unknown {
    return after(value, (converted) => this.store(converted, holder, call, fresh));
  }

  /** Two spellings of one date or number are the same key. */
  keyOfValue(value: unknown, call: Call): unknown {
    const { conversion } = this.field;
    const converts = conversion && isBuiltIn(conversion);
    return checkedPart(converts ? this.toDto(this.toEntity(value, undefined, call), call) : value);
  }

  /** A key in the entity's form. A converter that only reads leaves it as it is. */
  storedForm(key: unknown, call: Call): unknown {
    const converter =
      this.field.converter &&
      call.environment.findAdapter(this.field.converter, call.options?.adapters ?? undefined);
    return converter && hasMethod(converter, 'convertToEntity') ? this.toEntity(key, undefined, call) : key;
  }

  private toDto(value: unknown, call: Call): unknown {
    if (value == null) return value;
    return call.resolve(
      this.reader?.get(call).convertToDto(value, call.environment.beanFactory, call.transfer),
    );
  }

  private toEntity(value: unknown, entity: object | undefined, call: Call): unknown {
    return call.resolve(
      this.writer?.get(call).convertToEntity(value, entity, call.environment.beanFactory, call.transfer),
    );
  }

  private store(value: unknown, holder: object, call: Call, fresh: boolean): unknown {
    if (value === undefined) return undefined;
    const { path, where, conversion } = this.field;
    let reached: { readonly old: unknown; readonly place: Place } | undefined;
    const apply = (old: unknown, place: Place): unknown => {
      reached = { old, place };
      return !place.fresh && readsAlike(conversion, old, value) ? old : value;
    };
    const edit = { steps: path.steps, where, end: 'value', creates: value !== null, apply } as const;
    const written = editPath(edit, holder, call, fresh);
    if (call.path === undefined) return written;
    return after(written, () => {
      if (reached === undefined) return;
      // A setter may store something other than it was given.
      const { owner, property } = reached.place;
      reportValue(call, reached.old, property.readable ? property.get(owner) : value);
    });
  }
}
