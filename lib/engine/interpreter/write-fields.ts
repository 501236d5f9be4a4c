import { isPlaced, pathTo, within } from '../../errors/transfer-failure.js';
import { isPlainValue } from '../../plan/plan.js';
import { holdsPlainObjects } from '../../plan/property.js';
import { classOf, type Fields } from '../../reflection/classes.js';
import type { Pipe } from '../pipes/pipe.js';
import type { Call } from '../runtime/call.js';
import type { Place } from '../runtime/edit.js';
import { editPath, shareHeldNulls } from '../runtime/edit-path.js';
import { isGetterOnly } from '../runtime/journal.js';
import { after, inside, Pending } from '../runtime/pending.js';
import { sentValue } from './sent-value.js';
import type { OrderedWrite } from './write-order.js';

/** One DTO on its way into one entity. */
export interface Writing {
  readonly dto: object;
  readonly entity: object;
  readonly holder: object;
  readonly fresh: boolean;
}

/** Writes the fields from `start` on, and gives the entity. `waits` are the earlier ones that are pending. */
export function writeFields(
  writes: readonly OrderedWrite[],
  start: number,
  waits: Pending[],
  writing: Writing,
  call: Call,
): unknown {
  const { dto, entity, holder, fresh } = writing;
  const { path } = call;
  for (let index = start; index < writes.length; index++) {
    const { pipe, group, waitsForEarlier } = writes[index];
    if (waitsForEarlier && waits.length > 0) {
      return Pending.all(waits, call).chain(() => writeFields(writes, index, [], writing, call));
    }
    if (group !== undefined) {
      const result = writeGroup(group, writing, call);
      if (result instanceof Pending) waits.push(result);
      continue;
    }
    const { name } = pipe.field;
    try {
      const value = sentValue(pipe.field, dto, call);
      if (value === undefined) continue;
      if (path !== undefined) call.path = pathTo(path, name);
      const result = pipe.write(value, entity, holder, call, fresh);
      if (result instanceof Pending) waits.push(result.within(name));
      call.path = path;
    } catch (error) {
      throw within(error, name);
    }
  }
  return waits.length === 0 ? entity : Pending.all(waits, call).chain(() => entity);
}

/** Takes over from generated code after the field at `index`, which may be pending. */
export function resumeWrite(
  writes: readonly OrderedWrite[],
  index: number,
  pending: Pending | undefined,
  writing: Writing,
  call: Call,
): unknown {
  const waits = pending ? [pending.within(writes[index].pipe.field.name)] : [];
  return writeFields(writes, index + 1, waits, writing, call);
}

/** Places an error from generated code, unless it only shows that a plain value has a getter and no setter. */
export function rethrowUnlessOneWay(error: unknown, { field }: Pipe, entity: object): void {
  if (!field.writes || !isPlainValue(field) || !isGetterOnly(entity, field.path.steps[0].name))
    throw within(error, field.name);
}

/** Stands in for an entity that cannot hold plain objects. */
class StandIn {}

/** Writes the fields that lie behind one setter into a stand-in, so that the setter is called once. */
function writeGroup(group: readonly OrderedWrite[], writing: Writing, call: Call): unknown {
  const sent = group.find(
    ({ pipe }) => inside(pipe.field.name, () => sentValue(pipe.field, writing.dto, call)) !== undefined,
  );
  if (sent === undefined) return undefined;
  const { path, where, name } = sent.pipe.field;
  const apply = (current: unknown, { owner, property }: Place): unknown => {
    const holder = (holdsPlainObjects(classOf(owner), property) ? {} : new StandIn()) as Fields;
    holder[property.name] = current;
    shareHeldNulls(owner, holder, call);
    return after(
      writeFields(group, 0, [], { ...writing, holder, fresh: false }, call),
      () => holder[property.name],
    );
  };
  const edit = { steps: path.steps.slice(0, 1), where, end: 'step', creates: true, apply } as const;
  // The fields place their own errors; what the getter or setter throws goes under the first that was sent.
  const place = (error: unknown): unknown => (isPlaced(error) ? error : within(error, name));
  try {
    const result = editPath(edit, writing.entity, call, writing.fresh);
    return result instanceof Pending ? result.mapError(place) : result;
  } catch (error) {
    throw place(error);
  }
}
