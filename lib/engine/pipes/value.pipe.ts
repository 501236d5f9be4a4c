import { readsAlike } from '../../adapters/type-table.js';
import { checkedPart } from '../../entity-model/keys.js';
import type { FieldPlan } from '../../plan/plan.js';
import type { Call } from '../runtime/call.js';
import { reportValue } from '../runtime/changes.js';
import type { Place } from '../runtime/edit.js';
import { editPath } from '../runtime/edit-path.js';
import { after } from '../runtime/pending.js';
import { readPath } from '../runtime/read-path.js';
import { Conversion } from './conversion.js';
import type { Pipe } from './pipe.js';

/** A value that is copied as it is, or through a converter. */
export class ValuePipe implements Pipe<'value'> {
  readonly conversion: Conversion;

  constructor(readonly field: FieldPlan<'value'>) {
    this.conversion = new Conversion(field);
  }

  read(entity: object, call: Call): unknown {
    return this.readFrom(0, entity, call);
  }

  readFrom(index: number, start: unknown, call: Call): unknown {
    return after(readPath(this.field.path.steps, index, start, call), (value) => this.toDto(value, call));
  }

  write(value: unknown, entity: object, holder: object, call: Call, fresh: boolean): unknown {
    return this.storeConverted(this.toEntity(value, entity, call), holder, call, fresh);
  }

  storeConverted(value: unknown, holder: object, call: Call, fresh: boolean): unknown {
    return after(value, (converted) => this.store(converted, holder, call, fresh));
  }

  keyOfValue(value: unknown, call: Call): unknown {
    return checkedPart(this.conversion.respelt(value, call));
  }

  storedForm(key: unknown, call: Call): unknown {
    return this.conversion.storedForm(key, call);
  }

  protected toDto(value: unknown, call: Call): unknown {
    return this.conversion.toDto(value, call);
  }

  protected toEntity(value: unknown, entity: object, call: Call): unknown {
    return this.conversion.toEntity(value, entity, call);
  }

  /** What the property is to hold: `old` itself where the new value only spells it differently. */
  protected replacement(old: unknown, value: unknown, { fresh }: Place): unknown {
    return !fresh && readsAlike(this.field.conversion, old, value) ? old : value;
  }

  private store(value: unknown, holder: object, call: Call, fresh: boolean): unknown {
    if (value === undefined) return undefined;
    const { path, where } = this.field;
    let reached: { readonly old: unknown; readonly place: Place } | undefined;
    const apply = (old: unknown, place: Place, latest: unknown): unknown => {
      reached = { old: latest, place };
      return this.replacement(old, value, place);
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
