import { isPlaced, within } from '../errors/fault.js';
import type { Step } from '../plan/plan.js';
import { holdsPlainObjects } from '../plan/property.js';
import { classOf, type Fields } from '../reflection/classes.js';
import { editPath, type Place, shareHeldNulls } from './paths.js';
import { after, gather, inside, Pending } from './pending.js';
import type { Pipe } from './pipe.js';
import type { Run } from './run.js';
import type { Turn } from './turns.js';

/** Runs the reading pipes from `start` on. */
export function readPipes(
  pipes: readonly Pipe[],
  start: number,
  entity: object,
  dto: object,
  run: Run,
): unknown {
  for (let index = start; index < pipes.length; index++) {
    const pipe = pipes[index];
    let value: unknown;
    try {
      value = pipe.read(entity, run);
      if (!(value instanceof Pending)) setField(pipe.step, dto, value);
    } catch (error) {
      throw within(error, pipe.step.name);
    }
    if (value instanceof Pending) return resumeRead(pipes, index, value, entity, dto, run);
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
  run: Run,
): Pending {
  const rest = pipes.slice(start);
  const values = rest.map((pipe, index) =>
    inside(pipe.step.name, () => (index === 0 ? first : pipe.read(entity, run))),
  );
  return Pending.all(values, run).chain((arrived: unknown[]) => {
    rest.forEach(({ step }, index) => inside(step.name, () => setField(step, dto, arrived[index])));
    return dto;
  });
}

/** One DTO on its way into one entity. */
export interface Writing {
  readonly dto: object;
  readonly entity: object;
  readonly holder: object;
  readonly fresh: boolean;
}

/** Runs the writing turns from `start` on, and gives the entity. `waits` are the earlier turns that are pending. */
export function writeTurns(
  turns: readonly Turn[],
  start: number,
  waits: Pending[],
  writing: Writing,
  run: Run,
): unknown {
  const { dto, entity, holder, fresh } = writing;
  const { trail } = run;
  for (let index = start; index < turns.length; index++) {
    const { pipe, group, waitsForEarlier } = turns[index];
    if (waitsForEarlier && waits.length > 0) {
      return Pending.all(waits, run).chain(() => writeTurns(turns, index, [], writing, run));
    }
    if (group !== undefined) {
      const result = writeGroup(group, writing, run);
      if (result instanceof Pending) waits.push(result);
      continue;
    }
    const { name, field } = pipe.step;
    try {
      const value = field.read(dto);
      if (value === undefined) continue;
      if (trail !== undefined) run.trail = { parent: trail, segment: name };
      const result = pipe.write(value, entity, holder, run, fresh);
      if (result instanceof Pending) waits.push(result.within(name));
      run.trail = trail;
    } catch (error) {
      throw within(error, name);
    }
  }
  return waits.length === 0 ? entity : after(gather(waits, run), () => entity);
}

/** Stands in for an entity that cannot hold plain objects. */
class StandIn {}

/** Writes the fields that lie behind one setter into a stand-in, so that the setter is called once. */
function writeGroup(group: readonly Turn[], writing: Writing, run: Run): unknown {
  const sent = group.find(
    ({ pipe }) => inside(pipe.step.name, () => pipe.step.field.read(writing.dto)) !== undefined,
  );
  if (sent === undefined) return undefined;
  const { path, where, name } = sent.pipe.step;
  const apply = (current: unknown, { owner, property }: Place): unknown => {
    const holder = (holdsPlainObjects(classOf(owner), property) ? {} : new StandIn()) as Fields;
    holder[property.name] = current;
    shareHeldNulls(owner, holder, run);
    return after(
      writeTurns(group, 0, [], { ...writing, holder, fresh: false }, run),
      () => holder[property.name],
    );
  };
  const edit = { hops: path.hops.slice(0, 1), where, end: 'step', creates: true, apply } as const;
  // The fields place their own errors; what the getter or setter throws goes under the first that was sent.
  const place = (error: unknown): unknown => (isPlaced(error) ? error : within(error, name));
  try {
    const result = editPath(edit, writing.entity, run, writing.fresh);
    return result instanceof Pending ? result.mapError(place) : result;
  } catch (error) {
    throw place(error);
  }
}

function setField({ field }: Step, dto: object, value: unknown): void {
  if (value !== undefined) field.on(dto).set(dto, value);
}
