import type { ValueConverter } from '../../adapters/adapter.interfaces.js';
import type { FieldPlan } from '../../plan/plan.js';
import { AdapterSlot } from '../runtime/adapter-slot.js';
import type { Call } from '../runtime/call.js';
import { after } from '../runtime/pending.js';
import type { Pipe } from './pipe.js';

/** A field that its converter derives from the whole entity. A converter with one method makes it one-way. */
export class VirtualPipe implements Pipe<'virtual'> {
  readonly converter: AdapterSlot<ValueConverter>;

  constructor(readonly field: FieldPlan<'virtual'>) {
    this.converter = new AdapterSlot(field.converter);
  }

  read(entity: object, call: Call): unknown {
    return call.resolve(
      this.converter.get(call).convertToDto?.(entity, call.environment.beanFactory, call.transfer),
    );
  }

  write(value: unknown, entity: object, _holder: object, call: Call): unknown {
    const { beanFactory } = call.environment;
    const settle = this.field.reads ? call.rowTracker?.edits.watch(entity) : undefined;
    const written = call.resolve(
      this.converter.get(call).convertToEntity?.(value, entity, beanFactory, call.transfer),
    );
    return settle ? after(written, settle) : written;
  }
}
