import { within } from '../../errors/transfer-failure.js';
import { failures } from '../../errors/transfer-messages.js';
import { PathStep } from '../../plan/path-step.js';
import { isVersion, type Subtypes } from '../../plan/plan.js';
import { type Class, classOf, inherits, lineage } from '../../reflection/classes.js';
import type { Call } from '../runtime/call.js';
import { assign } from '../runtime/journal.js';
import { after } from '../runtime/pending.js';
import type { ClassMapper, Mode, Routine } from './class-mapper.js';
import type { Mapper } from './mapper.js';
import { writeFields } from './write-fields.js';
import { orderWrites } from './write-order.js';

interface Subtype {
  readonly name: string;
  readonly mapper: Mapper;
}

/** Sends each object to the mapping of its subtype. `own` serves the entities that belong to none. */
export function dispatching(classMapper: ClassMapper, subtypes: Subtypes, mode: Mode, own: Routine): Routine {
  const dispatcher = new SubtypeDispatcher(classMapper, subtypes, own);
  if (mode === 'read' || mode === 'fill') return (entity, call, dto) => dispatcher.read(entity, call, dto);
  return (dto, call, entity, fresh) => dispatcher.write(dto, call, entity, fresh);
}

class SubtypeDispatcher {
  /** The subtypes that this DTO class stands for, and all that there are. */
  private readonly members: readonly Subtype[];
  private readonly all: readonly Subtype[];
  /** The members whose entity class is nearest to this plan's. With just one, the class alone decides. */
  private readonly byClass: readonly Subtype[];
  private readonly onDto: PathStep;
  private readonly onEntity: PathStep;

  constructor(
    private readonly classMapper: ClassMapper,
    private readonly subtypes: Subtypes,
    private readonly own: Routine,
  ) {
    const { plan, source } = classMapper;
    this.all = [...subtypes.members, ...subtypes.others].map(({ name, ref }) => ({
      name,
      mapper: source.mapperFor(ref),
    }));
    this.members = this.all.slice(0, subtypes.members.length);
    this.byClass = this.membersFor(plan.entityClass);
    const bound = classMapper.pipes.get(subtypes.discriminator)?.field;
    this.onDto =
      bound?.onDto ?? new PathStep(subtypes.discriminator, { where: plan.ref.where, methods: false });
    this.onEntity = bound?.path.steps.length === 1 ? bound.path.steps[0] : this.onDto;
  }

  read(entity: object, call: Call, dto: object | undefined): unknown {
    const member = this.memberOf(entity);
    if (member !== undefined && this.members.includes(member)) return member.mapper.read(entity, call, dto);
    const misnamed = this.classMapper.plan.entityClass === Object && this.onEntity.read(entity) != null;
    if (member !== undefined || misnamed || this.classMapper.pipes.size === 0) throw this.unknown();
    return this.own(entity, call, dto);
  }

  write(dto: object, call: Call, entity: object | undefined, fresh?: boolean): unknown {
    const stored = entity ? this.memberOf(entity) : this.byClass.length === 1 ? this.byClass[0] : undefined;
    const named = this.memberNamedBy(dto, call);
    const member =
      named ??
      this.members.find((candidate) => candidate === stored) ??
      this.members.find(({ name }) => name === this.classMapper.plan.tag?.name);
    if (member === undefined) {
      if (entity === undefined || stored !== undefined || this.classMapper.pipes.size === 0)
        throw this.unknown();
      this.refuseOthersFields(dto, undefined, call);
      return this.own(dto, call, entity, fresh);
    }
    if (named === undefined) this.refuseOthersFields(dto, member, call);
    const { isRoot } = this.classMapper.mapper;
    const fits =
      member === stored || (stored === undefined && (isRoot || this.classMapper.plan.entityClass === Object));
    // The caller holds the entity at the top, or named its class, so replacing it would go unnoticed.
    if (!fits && isRoot && (entity !== undefined || !this.extendsOwn(member))) {
      throw within(failures.subtypeChanged(this.subtypes.discriminator), this.onDto.name);
    }
    const target = fits ? (entity ?? this.narrowerThan(member)) : undefined;
    const isNew = target !== undefined && (fresh === true || entity === undefined);
    const isReplacing = !fits && entity !== undefined && !fresh;
    const written = after(isReplacing ? this.checkVersions(dto, entity, stored, call) : undefined, () =>
      isNew
        ? member.mapper.classMapperFor(target).write(dto, call, target, true)
        : member.mapper.write(dto, target, call),
    );
    return after(written, (result) => this.mark(result as object, member, call, result !== entity));
  }

  /** The check of a body has let every subtype's fields pass, since only the stored entity tells which one this is. */
  private refuseOthersFields(dto: object, member: Subtype | undefined, call: Call): void {
    if (call.rowTracker === undefined) return;
    const { pipes } = member?.mapper.expected ?? this.classMapper;
    for (const { field } of this.members.flatMap(({ mapper }) => mapper.expected.writers))
      if (!pipes.has(field.name) && call.isIn(field.writeGroups) && field.onDto.read(dto) !== undefined)
        throw within(failures.ofAnotherSubtype(member?.name), field.name);
  }

  /** An entity that gives way to one of another subtype is changed too. */
  private checkVersions(dto: object, entity: object, stored: Subtype | undefined, call: Call): unknown {
    const { writers } = stored?.mapper.classMapperFor(entity) ?? this.classMapper;
    const versions = writers.filter(({ field }) => isVersion(field));
    return writeFields(orderWrites(versions), 0, [], { dto, entity, holder: entity, fresh: false }, call);
  }

  /** A new entity of the declared class, where that says more than the subtype's own. */
  private narrowerThan({ mapper }: Subtype): object | undefined {
    const { entityClass, ref } = this.classMapper.plan;
    const type = mapper.ref.expectedClass();
    const narrower = entityClass !== type && (entityClass === Object || inherits(entityClass, type));
    return narrower && !mapper.expected.plan.constructEntity ? ref.entity?.create() : undefined;
  }

  private memberOf(entity: object): Subtype | undefined {
    if (this.byClass.length === 1) return this.byClass[0];
    const name = this.onEntity.read(entity);
    return this.all.find((member) => member.name === name);
  }

  private memberNamedBy(dto: object, call: Call): Subtype | undefined {
    if (!call.isIn(this.classMapper.pipes.get(this.subtypes.discriminator)?.field.writeGroups))
      return undefined;
    const name = this.onDto.read(dto);
    if (name === undefined) return this.members.find(({ mapper }) => mapper.ref.dto.likely === classOf(dto));
    const member = this.members.find((candidate) => candidate.name === name);
    if (member === undefined) throw this.unknown();
    return member;
  }

  /** An entity whose class does not tell its subtype has to carry the name. */
  private mark(entity: object, member: Subtype, call: Call, fresh: boolean): object {
    const property = this.onEntity.on(entity);
    const held = property.get(entity);
    if (this.membersFor(classOf(entity)).length !== 1 && held !== member.name && property.writable) {
      assign(property, entity, held, member.name, call, fresh);
    }
    return entity;
  }

  private membersFor(entityClass: Class): Subtype[] {
    const ofClass = (type: Class): Subtype[] =>
      this.all.filter(({ mapper }) => mapper.ref.entity?.likely === type);
    return (
      lineage(entityClass)
        .map(ofClass)
        .find((members) => members.length > 0) ?? []
    );
  }

  private extendsOwn({ mapper }: Subtype): boolean {
    return inherits(mapper.ref.expectedClass(), this.classMapper.plan.entityClass);
  }

  private unknown(): Error {
    const { discriminator } = this.subtypes;
    return within(
      failures.unknownSubtype(
        discriminator,
        this.members.map(({ name }) => name),
      ),
      discriminator,
    );
  }
}
