import type { ValueConverter } from '../adapters/adapter.interfaces.js';
import type { Step } from '../plan/plan.js';
import { AdapterSlot } from './adapter-slot.js';
import type { Pipe } from './pipe.js';
import type { Run } from './run.js';

/** A field that its converter derives from the whole entity. A converter with one method makes it one-way. */
export class VirtualPipe implements Pipe<'virtual'> {
  readonly converter: AdapterSlot<ValueConverter>;

  constructor(readonly step: Step<'virtual'>) {
    this.converter = new AdapterSlot(step.converter);
  }

  read(entity: object, run: Run): unknown {
    return run.resolve(
      this.converter.get(run).convertToDto?.(entity, run.environment.beanFactory, run.transfer),
    );
  }

  write(value: unknown, entity: object, _holder: object, run: Run): unknown {
    const { beanFactory } = run.environment;
    return run.resolve(this.converter.get(run).convertToEntity?.(value, entity, beanFactory, run.transfer));
  }
}
