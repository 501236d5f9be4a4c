import type { Bean } from '../adapters/bean.js';
import type { NestedOptions } from '../mapping/options.js';
import type { Class } from '../reflection/classes.js';
import type { DtoGraph } from './dto-graph.js';
import type { MappingSource } from './mapping-source.js';
import type { MappingRef, PlanSettings, Tag } from './plan.js';

/** What a call, a binding or a subtype says about the mapping that it leads to. */
export interface MappingRefSpec {
  readonly where: string;
  readonly dto: Bean;
  readonly entity?: Bean | undefined;
  /** The class that picks the mapping, whatever class the entity has. */
  readonly generic?: Bean | undefined;
  /** The entity to create when neither the binding nor the DTO names one. */
  readonly fallback?: Bean | undefined;
  readonly inline?: Pick<NestedOptions, 'fields' | 'construct' | 'constructEntity'>;
  /** The fields, and the entity's properties, by which the containing field tells its items apart. */
  readonly keys?: readonly string[] | undefined;
  readonly tag?: Tag;
  readonly only?: readonly string[] | undefined;
}

/** What building a plan needs from the planner. */
export interface PlanContext {
  readonly settings: PlanSettings;
  readonly source: MappingSource;
  readonly graph: DtoGraph;
  /** One `MappingRef` for each set of keys, which is what closes a recursive mapping. */
  ref(keys: readonly (object | undefined)[], spec: () => MappingRefSpec): MappingRef;
  bean(source: Class | string, where: string): Bean;
}
