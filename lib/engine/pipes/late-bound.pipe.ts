import type { FieldPlan } from '../../plan/plan.js';
import { getOrCreate } from '../../reflection/caches.js';
import { type Class, classOf } from '../../reflection/classes.js';
import { isArray, isMap, isObject, isPlainObject, isSet } from '../../reflection/values.js';
import type { Call } from '../runtime/call.js';
import type { Pipe } from './pipe.js';

/** Writes a field whose nested DTO has a bean key that the factory lacks. A write makes no DTO, so the sent one's class will do. */
export class LateBoundPipe implements Pipe {
  readonly field: FieldPlan;
  private readonly pipes = new WeakMap<Class, Pipe>();

  constructor(
    private readonly declared: Pipe,
    private readonly pipeFor: (field: FieldPlan) => Pipe,
  ) {
    this.field = declared.field;
  }

  read(entity: object, call: Call): unknown {
    return this.declared.read(entity, call);
  }

  write(value: unknown, entity: object, holder: object, call: Call, fresh: boolean): unknown {
    return this.chosenBy(value).write(value, entity, holder, call, fresh);
  }

  collectKeys(value: unknown, call: Call): void {
    this.chosenBy(value).collectKeys?.(value, call);
  }

  private chosenBy(value: unknown): Pipe {
    const dtos = this.dtosIn(value);
    const dto = dtos.find(isObject);
    // A plain object tells nothing, and the declared pipe then names the missing bean.
    if (isPlainObject(dto)) return this.declared;
    const type = dto ? classOf(dto) : Object;
    return getOrCreate(this.pipes, type, () => {
      const field = this.field.forDtoClass?.(type);
      return field
        ? this.pipeFor(dto || !('matchBy' in field) ? field : { ...field, matchBy: [] })
        : this.declared;
    });
  }

  private dtosIn(value: unknown): unknown[] {
    const { field } = this;
    if (isArray(value) || isSet(value)) return [...value];
    if (field.kind !== 'map' || !isObject(value)) return [value];
    return isMap(value) ? [...(field.keysAreItems ? value.keys() : value.values())] : Object.values(value);
  }
}
