import { misuse } from '../errors/misuse.js';
import type { Plan, Tag } from '../plan/plan.js';
import { throwIfBlocked } from '../plan/problems.js';
import { type Fields, inherits } from '../reflection/classes.js';
import { describe, isArray } from '../reflection/values.js';
import { claimingFirst } from './claims.js';
import { constructingDto, constructingEntity } from './constructors.js';
import { dispatching } from './family.js';
import { readPipes, writeTurns } from './interpreter.js';
import type { Mode, Pair, Routine } from './pair.js';
import { after } from './pending.js';
import { tracking } from './tracking.js';

function isWrite(mode: Mode): boolean {
  return mode === 'create' || mode === 'populate' || mode === 'update';
}

/** Wraps a pair's pipes in just the features that its mapping uses. */
export function routineFor(pair: Pair, mode: Mode): Routine {
  const { plan } = pair;
  if (mode === 'readAll') {
    return (
      (isBare(pair) ? pair.workshop.compile(pair, mode) : undefined) ??
      ((items, run) => pair.route.readEach(items as unknown[], run))
    );
  }
  const checked = (): Routine => {
    throwIfBlocked(plan.problems, isWrite(mode));
    const own = isWrite(mode) ? writing(pair, mode) : reading(pair, mode);
    return plan.family ? dispatching(pair, plan.family, mode, own) : own;
  };
  if (!isListed(plan) || mode === 'create') return checked();
  let routine: Routine | undefined;
  return (source, run, target) => {
    checkList(isWrite(mode) ? target : source, isWrite(mode), plan.link.where);
    return (routine ??= checked())(source, run, target);
  };
}

/** Whether nothing stands between the pair's pipes and its caller, so that generated code may inline them. */
export function isBare({ plan, tracked }: Pair): boolean {
  const special = plan.construct ?? plan.constructEntity ?? plan.family ?? plan.tag;
  const blocked = plan.problems.some(({ severity }) => severity === 'fatal' || severity === 'write');
  return !tracked && !isListed(plan) && !blocked && special === undefined;
}

function isListed({ entityClass }: Plan): boolean {
  return inherits(entityClass, Array) || inherits(entityClass, Set);
}

function reading(pair: Pair, mode: Mode): Routine {
  const { plan, readers, workshop } = pair;
  const fused = mode === 'read' && isBare(pair) ? workshop.compile(pair, 'read') : undefined;
  if (fused !== undefined) return fused;

  const pipes: Routine =
    (plan.construct ? undefined : workshop.compile(pair, 'fill')) ??
    ((entity, run, dto) => readPipes(readers, 0, entity, dto as object, run));
  const fill = plan.tag ? tagging(plan.tag, pipes) : pipes;
  const whole = plan.construct ? constructingDto(plan.construct, fill) : fill;
  const routine = pair.tracked ? tracking(plan.link, false, plan.construct !== undefined, whole) : whole;
  if (mode === 'fill' || plan.construct) return routine;
  return (entity, run) => routine(entity, run, plan.link.dto.create());
}

function writing(pair: Pair, mode: Mode): Routine {
  const { plan, workshop } = pair;
  const fused = mode === 'create' && isBare(pair) ? workshop.compile(pair, 'create') : undefined;
  if (fused !== undefined) return fused;
  if (mode === 'create' && !plan.constructEntity) {
    return (dto, run) => {
      const entity = plan.link.entity?.create() ?? {};
      return pair.route.pairFor(entity).populate(dto, run, entity);
    };
  }

  const pipes =
    (plan.constructEntity ? undefined : workshop.compile(pair, mode)) ??
    interpretedWrite(pair, mode === 'populate');
  const whole = plan.constructEntity ? constructingEntity(plan, plan.constructEntity, pipes) : pipes;
  return pair.tracked
    ? tracking(plan.link, true, plan.constructEntity !== undefined, claimingFirst(pair, whole))
    : whole;
}

export function interpretedWrite({ turns }: Pair, fresh: boolean): Routine {
  return (dto, run, entity) =>
    writeTurns(turns, 0, [], { dto, entity: entity as object, holder: entity as object, fresh }, run);
}

function tagging({ discriminator, name }: Tag, fill: Routine): Routine {
  const mark = (dto: unknown): unknown => {
    if ((dto as Fields)[discriminator] !== name) (dto as Fields)[discriminator] = name;
    return dto;
  };
  return (entity, run, dto) => after(fill(entity, run, dto), mark);
}

function checkList(entity: unknown, mayBeEmpty: boolean, where: string): void {
  const alternates =
    isArray(entity) &&
    entity.length % 2 === 0 &&
    entity.every((item, index) => index % 2 === 1 || typeof item === 'string');
  if (!alternates || (entity.length === 0 && !mayBeEmpty)) throw misuse.listAsEntity(where, describe(entity));
}
