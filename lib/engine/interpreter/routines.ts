import { usageErrors } from '../../errors/usage-messages.js';
import type { MappingRef, Plan, Tag } from '../../plan/plan.js';
import { throwIfBlocked } from '../../plan/problems.js';
import { type Fields, inherits } from '../../reflection/classes.js';
import { describe, isArray } from '../../reflection/values.js';
import { after } from '../runtime/pending.js';
import type { ClassMapper, Mode, Routine } from './class-mapper.js';
import { collectKeys } from './collect-keys.js';
import { constructingDto, constructingEntity } from './constructors.js';
import { withHook } from './hooks.js';
import { reservingFirst, tracking } from './identity.js';
import { readFields } from './read-fields.js';
import { dispatching } from './subtype-dispatcher.js';
import { writeFields } from './write-fields.js';

/** Generates a faster equal of the routine that runs the pipes, where it can. */
export type Compile = (classMapper: ClassMapper, mode: Mode) => Routine | undefined;

/** Wraps a plan's pipes in just the features that its mapping uses. */
export function routineFor(classMapper: ClassMapper, mode: Mode, compile: Compile): Routine {
  const { plan, mapper } = classMapper;
  const whole = isBare(classMapper) ? compile(classMapper, mode) : undefined;
  if (whole !== undefined) return whole;
  if (mode === 'readAny') return (entity, call) => mapper.read(entity, call);
  if (mode === 'readAll') return (items, call) => mapper.readEach(items as unknown[], call);
  if (mode === 'collectKeys') return (dto, call) => collectKeys(classMapper, dto as Fields, call);
  const writes = mode === 'create' || mode === 'write';
  const checked = (): Routine => {
    throwIfBlocked(plan.problems, writes);
    const own = (writes ? writing : reading)(classMapper, mode, compile);
    return plan.subtypes ? dispatching(classMapper, plan.subtypes, mode, own) : own;
  };
  if (!isListed(plan) || mode === 'create') return checked();
  let routine: Routine | undefined;
  return (source, call, target, fresh) => {
    checkList(writes ? target : source, writes, plan.ref);
    return (routine ??= checked())(source, call, target, fresh);
  };
}

/** Whether nothing stands between a plan's pipes and their caller, so that generated code may inline them. */
export function isBare({ plan, tracked }: ClassMapper): boolean {
  const special =
    plan.construct ?? plan.constructEntity ?? plan.subtypes ?? plan.tag ?? plan.afterRead ?? plan.afterWrite;
  const blocked = plan.problems.some(({ severity }) => severity === 'fatal' || severity === 'write');
  return !tracked && !isListed(plan) && !blocked && special === undefined;
}

function isListed({ entityClass }: Plan): boolean {
  return inherits(entityClass, Array) || inherits(entityClass, Set);
}

function reading(classMapper: ClassMapper, mode: Mode, compile: Compile): Routine {
  const { plan, readers } = classMapper;
  const pipes: Routine =
    (plan.construct ? undefined : compile(classMapper, 'fill')) ??
    ((entity, call, dto) => readFields(readers, entity, dto as object, call));
  const fill = plan.tag ? tagging(plan.tag, classMapper, pipes) : pipes;
  const whole = withHook(
    plan.afterRead,
    false,
    plan.construct ? constructingDto(plan.construct, fill) : fill,
  );
  const routine = classMapper.tracked
    ? tracking(plan.ref, false, plan.construct !== undefined, whole)
    : whole;
  if (mode === 'fill' || plan.construct) return routine;
  return (entity, call) => routine(entity, call, plan.ref.dto.create());
}

function writing(classMapper: ClassMapper, mode: Mode, compile: Compile): Routine {
  const { plan, writes, mapper } = classMapper;
  if (mode === 'create' && !plan.constructEntity) {
    return (dto, call) => {
      const entity = plan.ref.entity?.create() ?? {};
      return mapper.classMapperFor(entity).write(dto, call, entity, true);
    };
  }
  const pipes: Routine =
    (plan.constructEntity ? undefined : compile(classMapper, 'write')) ??
    ((dto, call, entity = {}, fresh = false) =>
      writeFields(writes, 0, [], { dto, entity, holder: entity, fresh }, call));
  const built = plan.constructEntity ? constructingEntity(plan, plan.constructEntity, pipes) : pipes;
  const whole = withHook(
    plan.afterWrite,
    true,
    classMapper.source.isSupervised ? recorded(plan, built) : built,
  );
  if (!classMapper.tracked) return whole;
  return tracking(plan.ref, true, plan.constructEntity !== undefined, reservingFirst(classMapper, whole));
}

function recorded(plan: Plan, routine: Routine): Routine {
  return (dto, call, entity, fresh) =>
    after(
      routine(dto, call, entity, fresh) as object,
      (written) => (
        call.rowTracker?.wrote(written, dto, plan, fresh === true || entity === undefined),
        written
      ),
    );
}

function tagging({ discriminator, name }: Tag, { pipes }: ClassMapper, fill: Routine): Routine {
  const groups = pipes.get(discriminator)?.field.readGroups;
  const mark = (dto: unknown): unknown => {
    if ((dto as Fields)[discriminator] !== name) (dto as Fields)[discriminator] = name;
    return dto;
  };
  return (entity, call, dto) =>
    call.isIn(groups) ? after(fill(entity, call, dto), mark) : fill(entity, call, dto);
}

function checkList(entity: unknown, writes: boolean, { where, isItem, entity: bean }: MappingRef): void {
  const mayBeEmpty = writes || bean?.declared === Array;
  const alternates =
    isArray(entity) &&
    entity.length % 2 === 0 &&
    entity.every((item, index) => index % 2 === 1 || typeof item === 'string');
  if (!alternates || (entity.length === 0 && !mayBeEmpty))
    throw isItem ? usageErrors.listOfLists(where) : usageErrors.listAsEntity(where, describe(entity));
}
