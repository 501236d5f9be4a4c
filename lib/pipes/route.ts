import { faults } from '../errors/faults.js';
import { mistakes } from '../errors/mistakes.js';
import type { Link } from '../plan/plan.js';
import { mistakeAt, throwIfBlocked } from '../plan/problems.js';
import { ClassCache } from '../reflection/caches.js';
import { type Class, nameOf } from '../reflection/classes.js';
import { describe, isObject, isRecordLike, isThenable } from '../reflection/values.js';
import { announce } from './announce.js';
import { quietly } from './changes.js';
import { claimedFor } from './claims.js';
import { Pair, type Workshop } from './pair.js';
import { type Place, plainObjectFor } from './paths.js';
import { each } from './pending.js';
import type { Pipe } from './pipe.js';
import type { Run } from './run.js';

/** A link that can run: it checks what arrives, and picks the pair for its class. */
export class Route {
  readonly pairs: ClassCache<Pair>;
  /** The entity class that the mapping itself names. */
  readonly boundClass: Class | undefined;
  private possiblePairs: readonly Pair[] | undefined = undefined;
  private expectedPair: Pair | undefined = undefined;

  constructor(
    readonly link: Link,
    private readonly workshop: Workshop,
    readonly isRoot: boolean,
  ) {
    this.boundClass = isRoot && link.entity?.key === undefined ? link.entity?.declared : undefined;
    // A root outlives the classes that pass through it, so it holds on only to one that its mapping names anyway.
    const pins = (type: Class): boolean => !isRoot || type === link.entity?.likely;
    this.pairs = new ClassCache((type) => new Pair(link.plan(type), this, workshop), pins);
  }

  /** The pair to assume while there is no entity. */
  get expected(): Pair {
    return (this.expectedPair ??= this.pairs.forClass(this.link.expectedClass()));
  }

  get fetches(): boolean {
    return this.expected.plan.fetches;
  }

  pairFor(entity: object): Pair {
    return this.pairs.forObject(entity);
  }

  read(entity: unknown, run: Run, dto?: object): unknown {
    if (!isObject(entity)) throw faults.notAnObject(entity);
    // No promise's class is ever cached, but a plain object can be thenable.
    const type = entity.constructor;
    const known = this.pairs.find(type);
    if ((known === undefined || type === Object) && isThenable(entity))
      return this.readLater(entity, run, dto);
    const pair = known ?? this.pairs.forObject(entity);
    return dto === undefined ? pair.read(entity, run) : pair.fill(entity, run, dto);
  }

  private readLater(entity: PromiseLike<unknown>, run: Run, dto: object | undefined): unknown {
    return run.wait(entity).chain((loaded) => (loaded == null ? null : this.read(loaded, run, dto)));
  }

  /** The first item's pair reads them all, and comes back here for any of another class. */
  readAll(items: readonly unknown[], run: Run): unknown {
    const [first] = items;
    return isObject(first) && !isThenable(first)
      ? this.pairFor(first).readAll(items, run)
      : this.readEach(items, run);
  }

  readEach(items: readonly unknown[], run: Run): unknown {
    return each(items, run, (item) => (item == null ? null : this.read(item, run)));
  }

  /** Updates `current`, or creates an entity for `place`. Gives the entity that should stand there. */
  write(dto: unknown, current: unknown, run: Run, place?: Place): unknown {
    if (!isRecordLike(dto)) throw faults.notAnObject(dto);
    const entity = claimedFor(this, dto, run) ?? current;
    if (isObject(entity)) return this.pairs.forObject(entity).update(dto, run, entity);
    if (current != null)
      throw mistakeAt(this.link.where, mistakes.wrongStoredValue(describe(current), 'an object'));

    const pair = this.expected;
    const { constructEntity, family } = pair.plan;
    if (place && !(this.link.entity ?? constructEntity ?? family)) plainObjectFor(place, this.link.where);
    return run.trail === undefined ? pair.create(dto, run) : quietly(run, () => pair.create(dto, run));
  }

  /** Notes the keys that writing a DTO will fetch. Without `entity`, any mapping of the DTO may come to apply. */
  announce(dto: unknown, run: Run, entity?: object): void {
    announce(entity === undefined ? this.possible : [this.pairFor(entity)], dto, run);
  }

  private get possible(): readonly Pair[] {
    return (this.possiblePairs ??= [
      ...new Set([this.expected, ...this.link.mappedSubclasses().map((type) => this.pairs.forClass(type))]),
    ]);
  }

  /** The pipe of a key field, for an entity's class or else the expected one. A subtype may be the one to bind it. */
  pipeNamed(name: string, entity?: object): Pipe {
    const { pipes, plan } = entity === undefined ? this.expected : this.pairFor(entity);
    const pipe =
      pipes.get(name) ??
      plan.family?.members
        .map(({ link }) => this.workshop.routeFor(link).expected.pipes.get(name))
        .find(Boolean);
    if (pipe !== undefined) return pipe;
    throwIfBlocked(plan.problems, false);
    throw mistakeAt(
      this.link.where,
      mistakes.unknownField('its key', name, nameOf(plan.dtoClass), [...pipes.keys()]),
    );
  }
}
