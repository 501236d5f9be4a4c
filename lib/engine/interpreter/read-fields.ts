import { within } from '../../errors/transfer-failure.js';
import type { FieldPlan } from '../../plan/plan.js';
import type { Pipe } from '../pipes/pipe.js';
import type { Call } from '../runtime/call.js';
import { inside, Pending } from '../runtime/pending.js';

export function readFields(pipes: readonly Pipe[], entity: object, dto: object, call: Call): unknown {
  for (let index = 0; index < pipes.length; index++) {
    const pipe = pipes[index];
    let value: unknown;
    try {
      value = readField(pipe, entity, call);
      if (!(value instanceof Pending)) setField(pipe.field, dto, value);
    } catch (error) {
      throw within(error, pipe.field.name);
    }
    if (value instanceof Pending) return resumeRead(pipes, index, value, entity, dto, call);
  }
  return dto;
}

/** Reads the rest at once, and sets the fields when all have arrived, so that they keep their order. */
export function resumeRead(
  pipes: readonly Pipe[],
  start: number,
  first: Pending,
  entity: object,
  dto: object,
  call: Call,
): Pending {
  const rest = pipes.slice(start);
  const values = rest.map((pipe, index) =>
    inside(pipe.field.name, () => (index === 0 ? first : readField(pipe, entity, call))),
  );
  return Pending.all(values, call).chain((arrived: unknown[]) => {
    rest.forEach(({ field }, index) => inside(field.name, () => setField(field, dto, arrived[index])));
    return dto;
  });
}

function readField(pipe: Pipe, entity: object, call: Call): unknown {
  const { field } = pipe;
  if (!call.isIn(field.readGroups)) return undefined;
  const recursion = call.recursion ?? call.options?.recursionLimit;
  if (recursion === undefined || !('ref' in field)) return pipe.read(entity, call);
  try {
    call.recursion = recursion.into(field.ref);
    return call.recursion && pipe.read(entity, call);
  } finally {
    call.recursion = recursion;
  }
}

function setField({ onDto }: FieldPlan, dto: object, value: unknown): void {
  if (value !== undefined) onDto.on(dto).set(dto, value);
}
