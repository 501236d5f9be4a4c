import { mistakes } from '../errors/mistakes.js';
import type { MappingStore } from '../mapping/mapping-store.js';
import type { Route } from '../pipes/route.js';
import type { Run } from '../pipes/run.js';
import { mistakeAt, throwIfBlocked } from '../plan/problems.js';
import { getOrCreate } from '../reflection/caches.js';
import { type Class, classOf, nameOf } from '../reflection/classes.js';
import { isRecordLike } from '../reflection/values.js';
import { BaseAssembler, checkClass } from './base-assembler.js';
import type { EngineOptions } from './engine.js';
import { writeAll } from './transaction.js';
import type { Workshop } from './workshop.js';

/** The assembler for one DTO class and one entity class. */
export class PairAssembler extends BaseAssembler {
  private readonly routes = new WeakMap<Workshop, Route>();

  constructor(
    dtoClass: Class,
    private readonly entityClass: Class | undefined,
    store: MappingStore | undefined,
    options: EngineOptions,
  ) {
    super(dtoClass, store, options);
  }

  check(): void {
    const { link, expected } = this.route(this.workshop());
    throwIfBlocked(expected.plan.problems, true);
    if (link.entity === undefined) throw mistakeAt(nameOf(this.dtoClass), mistakes.noAutoBinding());
  }

  protected read(dto: object | undefined, entity: unknown, workshop: Workshop, run: Run): unknown {
    return this.routeFor(entity, workshop).read(entity, run, dto);
  }

  protected write(dto: unknown, entity: object, workshop: Workshop, run: Run): unknown {
    return writeAll([{ route: this.routeFor(entity, workshop), source: dto, target: entity }], run, false);
  }

  protected create(dtos: readonly unknown[], workshop: Workshop, run: Run): unknown {
    const route = this.route(workshop);
    return writeAll(
      dtos.map((source) => ({ route, source, target: undefined })),
      run,
      true,
    );
  }

  private route(workshop: Workshop): Route {
    return getOrCreate(this.routes, workshop, () =>
      workshop.newRoot({ dto: this.dtoClass, generic: this.entityClass }),
    );
  }

  private routeFor(entity: unknown, workshop: Workshop): Route {
    const route = this.route(workshop);
    const bean = route.link.entity;
    if (bean && isRecordLike(entity) && classOf(entity) !== bean.likely)
      checkClass('entity', entity, bean.require());
    return route;
  }
}
