import type { DtoToEntityMatcher } from '../adapters/adapter.interfaces.js';
import { within } from '../errors/fault.js';
import { faults } from '../errors/faults.js';
import type { ItemsPart } from '../plan/plan.js';
import { isObject, isRecordLike } from '../reflection/values.js';
import { AdapterSlot } from './adapter-slot.js';
import { checkKey, CompositeKey } from './keys.js';
import { matchByKey, matchByMatcher, type Matches, type MatchRules, NEW } from './matching.js';
import { after, each, gather, type Pending } from './pending.js';
import type { Pipe } from './pipe.js';
import type { Route } from './route.js';
import type { Run } from './run.js';

/** Matches item DTOs to stored entities in the way that a binding declares. */
export class ItemMatcher {
  readonly custom: AdapterSlot<DtoToEntityMatcher> | undefined;
  private keyPipes: readonly Pipe[] | undefined = undefined;

  constructor(
    private readonly part: ItemsPart,
    private readonly route: Route,
  ) {
    this.custom = part.matcher && new AdapterSlot(part.matcher, 'match');
  }

  /** A stored item of null or undefined matches nothing. */
  match(
    dtos: readonly unknown[],
    stored: readonly unknown[],
    rules: MatchRules,
    run: Run,
  ): Matches | Pending {
    if (this.part.matchBy.length === 0) {
      void each(dtos, run, checkItem, rules.segments);
      return this.custom
        ? matchByMatcher(this.custom.get(run), dtos, stored, rules, run)
        : dtos.map(() => NEW);
    }
    const incoming = each(dtos, run, (dto) => this.keyOfDto(dto, run), rules.segments) as unknown[];
    const keys = stored.map((item) => (isObject(item) ? this.keyOfEntity(item, run) : undefined));
    return after(gather(keys, run), (known) => matchByKey(incoming, known, rules)) as Matches | Pending;
  }

  private keyOfDto(dto: unknown, run: Run): unknown {
    checkItem(dto);
    const pipes = (this.keyPipes ??= this.part.matchBy.map((name) => this.route.pipeNamed(name)));
    if (pipes.length === 1) return partOfDto(pipes[0], dto as object, run);
    return composite(pipes.map((pipe) => partOfDto(pipe, dto as object, run)));
  }

  private keyOfEntity(entity: object, run: Run): unknown {
    const { matchBy } = this.part;
    if (matchBy.length === 1) return this.partOfEntity(matchBy[0], entity, run);
    const parts = matchBy.map((name) => this.partOfEntity(name, entity, run));
    return after(gather(parts, run), composite);
  }

  private partOfEntity(name: string, entity: object, run: Run): unknown {
    const pipe = this.route.pipeNamed(name, entity);
    return pipe.keyOfEntity ? pipe.keyOfEntity(entity, run) : pipe.read(entity, run);
  }
}

export function checkItem(dto: unknown): void {
  if (!isRecordLike(dto)) throw faults.notAnObject(dto);
}

function partOfDto(pipe: Pipe, dto: object, run: Run): unknown {
  try {
    const value = pipe.step.field.read(dto);
    if (value == null) return undefined;
    const key = pipe.keyOfValue ? pipe.keyOfValue(value, run) : value;
    if (typeof key !== 'boolean') checkKey(key);
    return key;
  } catch (error) {
    throw within(error, pipe.step.name);
  }
}

function composite(parts: readonly unknown[]): CompositeKey | undefined {
  return parts.some((part) => part != null) ? new CompositeKey(parts) : undefined;
}
