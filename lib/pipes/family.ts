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
  private readonly members: readonly Member[];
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
    this.members = family.members.map(({ name, link }) => ({ name, route: workshop.routeFor(link) }));
    this.byClass = this.membersFor(plan.entityClass);
    const bound = pair.pipes.get(family.discriminator)?.step;
    this.onDto = bound?.field ?? new Hop(family.discriminator, { where: plan.link.where, methods: false });
    this.onEntity = bound?.path.hops.length === 1 ? bound.path.hops[0] : this.onDto;
  }

  read(entity: object, run: Run, dto: object | undefined): unknown {
    const member = this.memberOf(entity);
    if (member !== undefined) return member.route.read(entity, run, dto);
    const misnamed = this.pair.plan.entityClass === Object && this.onEntity.read(entity) != null;
    if (misnamed || this.pair.pipes.size === 0) throw this.unknown();
    return this.own(entity, run, dto);
  }

  write(dto: object, run: Run, entity: object | undefined): unknown {
    const stored = entity && this.memberOf(entity);
    const member =
      this.memberNamedBy(dto) ?? stored ?? (this.byClass.length === 1 ? this.byClass[0] : undefined);
    if (member === undefined) {
      if (entity === undefined || this.pair.pipes.size === 0) throw this.unknown();
      return this.own(dto, run, entity);
    }
    if (member === stored) return member.route.write(dto, entity, run);
    // The caller holds the entity at the top, so replacing it would go unnoticed.
    const fixed = entity !== undefined || (this.byClass.length === 1 && !this.extendsOwn(member));
    if (fixed && this.pair.route.isRoot)
      throw within(faults.subtypeChanged(this.family.discriminator), this.onDto.name);
    return after(member.route.write(dto, undefined, run), (created) =>
      this.mark(created as object, member, run),
    );
  }

  private memberOf(entity: object): Member | undefined {
    if (this.byClass.length === 1) return this.byClass[0];
    const name = this.onEntity.read(entity);
    return this.members.find((member) => member.name === name);
  }

  private memberNamedBy(dto: object): Member | undefined {
    const name = this.onDto.read(dto);
    if (name === undefined) return this.members.find(({ route }) => route.link.dto.likely === classOf(dto));
    const member = this.members.find((candidate) => candidate.name === name);
    if (member === undefined) throw this.unknown();
    return member;
  }

  /** An entity whose class does not tell its subtype has to carry the name. */
  private mark(entity: object, member: Member, run: Run): object {
    const property = this.onEntity.on(entity);
    const held = property.get(entity);
    if (this.membersFor(classOf(entity)).length !== 1 && held !== member.name && property.writable) {
      assign(property, entity, held, member.name, run, true);
    }
    return entity;
  }

  private membersFor(entityClass: Class): Member[] {
    const ofClass = (type: Class): Member[] =>
      this.members.filter(({ route }) => route.link.entity?.likely === type);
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
