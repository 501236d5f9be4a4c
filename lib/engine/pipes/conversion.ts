import type { ValueConverter } from '../../adapters/adapter.interfaces.js';
import { isBuiltIn } from '../../adapters/type-table.js';
import type { ConversionPart } from '../../plan/plan.js';
import { hasMethod } from '../../reflection/values.js';
import { AdapterSlot } from '../runtime/adapter-slot.js';
import type { Call } from '../runtime/call.js';

type Converter = Required<ValueConverter>;

/** Sends one value through a field's converter, if it has one. Any result may be a `Pending`. */
export class Conversion {
  readonly reader: AdapterSlot<Converter> | undefined;
  readonly writer: AdapterSlot<Converter> | undefined;

  constructor(private readonly part: ConversionPart) {
    this.reader = part.converter && new AdapterSlot(part.converter, 'convertToDto');
    this.writer = part.converter && new AdapterSlot(part.converter, 'convertToEntity');
  }

  toDto(value: unknown, call: Call): unknown {
    if (value == null || this.reader === undefined) return value;
    return call.resolve(
      this.reader.get(call).convertToDto(value, call.environment.beanFactory, call.transfer),
    );
  }

  toEntity(value: unknown, entity: object | undefined, call: Call): unknown {
    if (this.writer === undefined || (value === null && this.part.conversion)) return value;
    const { beanFactory } = call.environment;
    return call.resolve(this.writer.get(call).convertToEntity(value, entity, beanFactory, call.transfer));
  }

  /** A DTO's value as a read would spell it, so that two spellings of one date or number are equal. */
  respelt(value: unknown, call: Call): unknown {
    const { conversion } = this.part;
    return conversion && isBuiltIn(conversion)
      ? this.toDto(this.toEntity(value, undefined, call), call)
      : value;
  }

  /** A key in the entity's form. A converter that only reads leaves it as it is. */
  storedForm(key: unknown, call: Call): unknown {
    const { converter: use } = this.part;
    const converter = use && call.environment.findAdapter(use, call.options?.adapters ?? undefined);
    return converter && hasMethod(converter, 'convertToEntity') ? this.toEntity(key, undefined, call) : key;
  }
}
