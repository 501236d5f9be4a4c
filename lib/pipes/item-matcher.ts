import type { DtoToEntityMatcher } from '../adapters/adapter.interfaces.js';
import { checkedPart } from '../entity-model/keys.js';
import { within } from '../errors/fault.js';
import { faults } from '../errors/faults.js';
import type { Hop } from '../plan/hop.js';
import type { ItemsPart } from '../plan/plan.js';
import { isObject, isRecordLike } from '../reflection/values.js';
import { AdapterSlot } from './adapter-slot.js';
import { matchByKey, matchByMatcher, type Matches, type MatchRules, NEW } from './matching.js';
import { requireLoaded } from './paths.js';
import { after, each, gather, type Pending } from './pending.js';
import type { Pipe } from './pipe.js';
import type { Route } from './route.js';
import { type NamedKeys, sentKeyOf } from './row-guards.js';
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

  /** The keys that some items name, as the entity would hold them. */
  storedKeys(dtos: readonly unknown[], run: Run): NamedKeys {
    const pipes = this.part.matchBy.map((name) => this.route.pipeNamed(name));
    const keys = dtos.map((dto) => pipes.map((pipe) => sentKeyOf(pipe, dto as object, run)));
    return { paths: pipes.map(({ step }) => step.path.text), keys };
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
    return after(pipe.keyOfEntity ? pipe.keyOfEntity(entity, run) : pipe.read(entity, run), (key) => {
      // With no key to be found by, every stored item would be replaced.
      if (key === undefined) requireLoaded(keyHopsOf(pipe), entity);
      return key;
    });
  }
}

export function checkItem(dto: unknown): void {
  if (!isRecordLike(dto)) throw faults.notAnObject(dto);
}

function partOfDto(pipe: Pipe, dto: object, run: Run): unknown {
  try {
    const value = pipe.step.field.read(dto);
    if (value == null) return undefined;
    return pipe.keyOfValue ? pipe.keyOfValue(value, run) : checkedPart(value);
  } catch (error) {
    throw within(error, pipe.step.name);
  }
}

function keyHopsOf({ step }: Pipe): readonly Hop[] {
  return 'lookup' in step ? [...step.path.hops, ...step.lookup.key().hops[0]] : step.path.hops;
}

function composite(parts: readonly unknown[]): readonly unknown[] | undefined {
  return parts.some((part) => part != null) ? parts : undefined;
}
