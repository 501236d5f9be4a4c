import type { DtoToEntityMatcher } from '../../../adapters/adapter.interfaces.js';
import { checkedPart } from '../../../entity-model/keys.js';
import { within } from '../../../errors/transfer-failure.js';
import { failures } from '../../../errors/transfer-messages.js';
import type { PathStep } from '../../../plan/path-step.js';
import type { ItemsPart } from '../../../plan/plan.js';
import { isObject, isRecordLike } from '../../../reflection/values.js';
import { AdapterSlot } from '../../runtime/adapter-slot.js';
import type { Call } from '../../runtime/call.js';
import type { Place } from '../../runtime/edit.js';
import { after, each, gather, type Pending } from '../../runtime/pending.js';
import { requireLoaded } from '../../runtime/read-path.js';
import type { NamedKeys } from '../../runtime/row-moves.js';
import type { NestedMapper, Pipe } from '../pipe.js';
import { sentKeyOf } from '../row-guards.js';
import { removedItems } from './item-sync.js';
import { matchByKey, matchByMatcher, type Matches, type MatchRules, NEW } from './matching.js';

/** Matches item DTOs to stored entities in the way that a binding declares. */
export class ItemMatcher {
  readonly custom: AdapterSlot<DtoToEntityMatcher> | undefined;
  private keyPipes: readonly Pipe[] | undefined = undefined;

  constructor(
    private readonly part: ItemsPart,
    private readonly mapper: NestedMapper,
  ) {
    this.custom = part.matcher && new AdapterSlot(part.matcher, 'match');
  }

  /** A stored item of null or undefined matches nothing. */
  match(
    dtos: readonly unknown[],
    stored: readonly unknown[],
    rules: MatchRules,
    call: Call,
  ): Matches | Pending {
    if (this.part.matchBy.length === 0) {
      void each(dtos, call, checkItem, rules.segments);
      return this.custom
        ? matchByMatcher(this.custom.get(call), dtos, stored, rules, call)
        : dtos.map(() => NEW);
    }
    const incoming = each(dtos, call, (dto) => this.keyOfDto(dto, call), rules.segments) as unknown[];
    const keys = stored.map((item) => (isObject(item) ? this.keyOfEntity(item, call) : undefined));
    return after(gather(keys, call), (known) => matchByKey(incoming, known, rules)) as Matches | Pending;
  }

  /**
   * Where one source gives one target, an item's DTO may also stand in another field, such as a favourite line. This
   * ties it to the stored item that its key matches, so that the other field cannot give it a different one.
   */
  reserve(dtos: readonly unknown[], stored: readonly unknown[], matches: Matches, call: Call): void {
    if (!this.mapper.tracked) return;
    const { identity } = this.mapper.ref;
    matches.forEach((match, index) => {
      const dto = dtos[index] as object;
      if (match === NEW || stored[match] == null || call.reservations?.has(dto)) return;
      (call.reservations ??= new Map()).set(dto, { identity, entity: stored[match] });
    });
  }

  /** The keys that some items name, as the entity would hold them. */
  storedKeys(dtos: readonly unknown[], call: Call): NamedKeys {
    const pipes = this.part.matchBy.map((name) => this.mapper.pipeNamed(name));
    const keys = dtos.map((dto) => pipes.map((pipe) => sentKeyOf(pipe, dto as object, call)));
    return { paths: pipes.map(({ field }) => field.path.text), keys };
  }

  /** Under the repository, the soft-deleted row that each item brings back, of those that match nothing. */
  restoredBy(dtos: readonly unknown[], matches: Matches, place: Place, call: Call): unknown[] | Pending {
    const { matchBy } = this.part;
    if (call.rowTracker === undefined || matchBy.length === 0 || !matches.includes(NEW)) return [];
    const paths = matchBy.map((name) => this.mapper.pipeNamed(name).field.path.text);
    const rules = { where: this.mapper.ref.where, rejectUnknown: false, segments: undefined };
    return after(removedItems(place, paths, call), (removed) =>
      after(removed.length > 0 ? this.match(dtos, removed, rules, call) : [], (found) =>
        found.map((at) => removed[at]),
      ),
    ) as unknown[] | Pending;
  }

  /** Under the repository, an item that matches nothing here may name a row that another parent gives up. */
  movedHere(dto: unknown, siblings: readonly unknown[], { property }: Place, call: Call): object | undefined {
    const { rowTracker } = call;
    if (rowTracker === undefined || property.relation === undefined || this.part.matchBy.length === 0)
      return undefined;
    return rowTracker.rowToMove(property.relation, this.storedKeys([dto], call), dto as object, siblings);
  }

  private keyOfDto(dto: unknown, call: Call): unknown {
    checkItem(dto);
    const pipes = (this.keyPipes ??= this.part.matchBy.map((name) => this.mapper.pipeNamed(name)));
    if (pipes.length === 1) return partOfDto(pipes[0], dto as object, call);
    return composite(pipes.map((pipe) => partOfDto(pipe, dto as object, call)));
  }

  private keyOfEntity(entity: object, call: Call): unknown {
    const { matchBy } = this.part;
    if (matchBy.length === 1) return this.partOfEntity(matchBy[0], entity, call);
    const parts = matchBy.map((name) => this.partOfEntity(name, entity, call));
    return after(gather(parts, call), composite);
  }

  private partOfEntity(name: string, entity: object, call: Call): unknown {
    const pipe = this.mapper.pipeNamed(name, entity);
    return after(pipe.keyOfEntity ? pipe.keyOfEntity(entity, call) : pipe.read(entity, call), (key) => {
      // With no key to be found by, every stored item would be replaced.
      if (key === undefined) requireLoaded(keyStepsOf(pipe), entity);
      return key;
    });
  }
}

export function checkItem(dto: unknown): void {
  if (!isRecordLike(dto)) throw failures.notAnObject(dto);
}

function partOfDto(pipe: Pipe, dto: object, call: Call): unknown {
  try {
    const value = pipe.field.onDto.read(dto);
    if (value == null) return undefined;
    if (value === '') return value;
    return pipe.keyOfValue ? pipe.keyOfValue(value, call) : checkedPart(value);
  } catch (error) {
    throw within(error, pipe.field.name);
  }
}

function keyStepsOf({ field }: Pipe): readonly PathStep[] {
  return 'lookup' in field ? [...field.path.steps, ...field.lookup.key().steps[0]] : field.path.steps;
}

function composite(parts: readonly unknown[]): readonly unknown[] | undefined {
  return parts.some((part) => part != null) ? parts : undefined;
}
