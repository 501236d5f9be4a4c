import { within } from '../errors/fault.js';
import { faults } from '../errors/faults.js';
import { Hop } from '../plan/hop.js';
import type { Family } from '../plan/plan.js';
import { type Class, classOf, inherits, lineage } from '../reflection/classes.js';
import { assign } from './journal.js';
import type { Mode, Pair, Routine } from './pair.js';
import { after } from './pending.js';
import type { Route } from './route.js';
import type { Run } from './run.js';

interface Member {
  readonly name: string;
  readonly route: Route;
}

/** Sends each object to the pair of its subtype. `own` serves the entities that belong to none. */
export function dispatching(pair: Pair, family: Family, mode: Mode, own: Routine): Routine {
  const dispatcher = new Dispatcher(pair, family, own);
  if (mode === 'read' || mode === 'fill') return (entity, run, dto) => dispatcher.read(entity, run, dto);
  return (dto, run, entity) => dispatcher.write(dto, run, entity);
}

class Dispatcher {
  /** The subtypes that this DTO class stands for, and the whole family. */
  private readonly members: readonly Member[];
  private readonly all: readonly Member[];
  /** The members whose entity class is nearest to this pair's. With just one, the class alone decides. */
  private readonly byClass: readonly Member[];
  private readonly onDto: Hop;
  private readonly onEntity: Hop;

  constructor(
    private readonly pair: Pair,
    private readonly family: Family,
    private readonly own: Routine,
  ) {
    const { plan, workshop } = pair;
    this.all = [...family.members, ...family.others].map(({ name, link }) => ({
      name,
      route: workshop.routeFor(link),
    }));
    this.members = this.all.slice(0, family.members.length);
    this.byClass = this.membersFor(plan.entityClass);
    const bound = pair.pipes.get(family.discriminator)?.step;
    this.onDto = bound?.field ?? new Hop(family.discriminator, { where: plan.link.where, methods: false });
    this.onEntity = bound?.path.hops.length === 1 ? bound.path.hops[0] : this.onDto;
  }

  read(entity: object, run: Run, dto: object | undefined): unknown {
    const member = this.memberOf(entity);
    if (member !== undefined && this.members.includes(member)) return member.route.read(entity, run, dto);
    const misnamed = this.pair.plan.entityClass === Object && this.onEntity.read(entity) != null;
    if (member !== undefined || misnamed || this.pair.pipes.size === 0) throw this.unknown();
    return this.own(entity, run, dto);
  }

  write(dto: object, run: Run, entity: object | undefined): unknown {
    const stored = entity ? this.memberOf(entity) : this.byClass.length === 1 ? this.byClass[0] : undefined;
    const member =
      this.memberNamedBy(dto) ??
      this.members.find((candidate) => candidate === stored) ??
      this.members.find(({ name }) => name === this.pair.plan.tag?.name);
    if (member === undefined) {
      if (entity === undefined || stored !== undefined || this.pair.pipes.size === 0) throw this.unknown();
      return this.own(dto, run, entity);
    }
    const { isRoot } = this.pair.route;
    const fits =
      member === stored || (stored === undefined && (isRoot || this.pair.plan.entityClass === Object));
    // The caller holds the entity at the top, or named its class, so replacing it would go unnoticed.
    if (!fits && isRoot && (entity !== undefined || !this.extendsOwn(member))) {
      throw within(faults.subtypeChanged(this.family.discriminator), this.onDto.name);
    }
    const target = fits ? (entity ?? this.narrowerThan(member)) : undefined;
    return after(member.route.write(dto, target, run), (result) =>
      this.mark(result as object, member, run, result !== entity),
    );
  }

  /** A new entity of the declared class, where that says more than the subtype's own. */
  private narrowerThan({ route }: Member): object | undefined {
    const { entityClass, link } = this.pair.plan;
    const type = route.link.expectedClass();
    const narrower = entityClass !== type && (entityClass === Object || inherits(entityClass, type));
    return narrower && !route.expected.plan.constructEntity ? link.entity?.create() : undefined;
  }

  private memberOf(entity: object): Member | undefined {
    if (this.byClass.length === 1) return this.byClass[0];
    const name = this.onEntity.read(entity);
    return this.all.find((member) => member.name === name);
  }

  private memberNamedBy(dto: object): Member | undefined {
    const name = this.onDto.read(dto);
    if (name === undefined) return this.members.find(({ route }) => route.link.dto.likely === classOf(dto));
    const member = this.members.find((candidate) => candidate.name === name);
    if (member === undefined) throw this.unknown();
    return member;
  }

  /** An entity whose class does not tell its subtype has to carry the name. */
  private mark(entity: object, member: Member, run: Run, fresh: boolean): object {
    const property = this.onEntity.on(entity);
    const held = property.get(entity);
    if (this.membersFor(classOf(entity)).length !== 1 && held !== member.name && property.writable) {
      assign(property, entity, held, member.name, run, fresh);
    }
    return entity;
  }

  private membersFor(entityClass: Class): Member[] {
    const ofClass = (type: Class): Member[] =>
      this.all.filter(({ route }) => route.link.entity?.likely === type);
    return (
      lineage(entityClass)
        .map(ofClass)
        .find((members) => members.length > 0) ?? []
    );
  }

  private extendsOwn({ route }: Member): boolean {
    return inherits(route.link.expectedClass(), this.pair.plan.entityClass);
  }

  private unknown(): Error {
    const { discriminator } = this.family;
    return within(
      faults.unknownSubtype(
        discriminator,
        this.members.map(({ name }) => name),
      ),
      discriminator,
    );
  }
}
