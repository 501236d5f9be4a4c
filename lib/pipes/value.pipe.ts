import type { ValueConverter } from '../adapters/adapter.interfaces.js';
import { isBuiltIn, readsAlike } from '../adapters/type-table.js';
import { checkedPart } from '../entity-model/keys.js';
import type { Step } from '../plan/plan.js';
import { AdapterSlot, hasMethod } from './adapter-slot.js';
import { reportValue } from './changes.js';
import { editPath, type Place, readPath } from './paths.js';
import { after } from './pending.js';
import type { Pipe } from './pipe.js';
import type { Run } from './run.js';

type Converter = Required<ValueConverter>;

/** A value that is copied as it is, or through a converter. */
export class ValuePipe implements Pipe<'value'> {
  readonly reader: AdapterSlot<Converter> | undefined;
  readonly writer: AdapterSlot<Converter> | undefined;

  constructor(readonly step: Step<'value'>) {
    this.reader = step.converter && new AdapterSlot(step.converter, 'convertToDto');
    this.writer = step.converter && new AdapterSlot(step.converter, 'convertToEntity');
  }

  read(entity: object, run: Run): unknown {
    return this.readFrom(0, entity, run);
  }

  readFrom(index: number, start: unknown, run: Run): unknown {
    const value = readPath(this.step.path.hops, index, start, run);
    return this.reader === undefined ? value : after(value, (found) => this.toDto(found, run));
  }

  write(value: unknown, entity: object, holder: object, run: Run, fresh: boolean): unknown {
    if (this.writer === undefined || (value === null && this.step.conversion))
      return this.store(value, holder, run, fresh);
    return after(this.toEntity(value, entity, run), (converted) => this.store(converted, holder, run, fresh));
  }

  /** Two spellings of one date or number are the same key. */
  keyOfValue(value: unknown, run: Run): unknown {
    const { conversion } = this.step;
    const converts = conversion && isBuiltIn(conversion);
    return checkedPart(converts ? this.toDto(this.toEntity(value, undefined, run), run) : value);
  }

  /** A key in the entity's form. A converter that only reads leaves it as it is. */
  storedForm(key: unknown, run: Run): unknown {
    const converter =
      this.step.converter &&
      run.environment.findAdapter(this.step.converter, run.options?.adapters ?? undefined);
    return converter && hasMethod(converter, 'convertToEntity') ? this.toEntity(key, undefined, run) : key;
  }

  private toDto(value: unknown, run: Run): unknown {
    if (value == null) return value;
    return run.resolve(this.reader?.get(run).convertToDto(value, run.environment.beanFactory, run.transfer));
  }

  private toEntity(value: unknown, entity: object | undefined, run: Run): unknown {
    return run.resolve(
      this.writer?.get(run).convertToEntity(value, entity, run.environment.beanFactory, run.transfer),
    );
  }

  private store(value: unknown, holder: object, run: Run, fresh: boolean): unknown {
    if (value === undefined) return undefined;
    const { path, where, conversion } = this.step;
    let reached: { readonly old: unknown; readonly place: Place } | undefined;
    const apply = (old: unknown, place: Place): unknown => {
      reached = { old, place };
      return !place.fresh && conversion && isBuiltIn(conversion) && readsAlike(conversion, old, value)
        ? old
        : value;
    };
    const written = editPath(
      { hops: path.hops, where, end: 'value', creates: value !== null, apply },
      holder,
      run,
      fresh,
    );
    if (run.trail === undefined) return written;
    return after(written, () => {
      if (reached === undefined) return;
      // A setter may store something other than it was given.
      const { owner, property } = reached.place;
      reportValue(run, reached.old, property.readable ? property.get(owner) : value);
    });
  }
}
