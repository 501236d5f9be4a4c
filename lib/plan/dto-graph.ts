import { Bean } from '../adapters/bean.js';
import type { Binding, Mapping } from '../mapping/mapping.js';
import type { NestedOptions } from '../mapping/options.js';
import { isClass, unwrap } from '../reflection/classes.js';
import { type MappingSource, subtypesBelow } from './mapping-source.js';
import type { PlanSettings } from './plan.js';

export interface Traits {
  recursive: boolean;
  fetches: boolean;
  /** Part of what lies below is declared on entities or behind an unknown key, so anything is possible. */
  open: boolean;
}

interface Visit {
  readonly node: object;
  readonly traits: Traits;
  readonly index: number;
}

const UNKNOWN = {};

/**
 * Tells what can lie below a DTO. A node is a DTO class or an inline `fields` object.
 * Tarjan's search for strongly connected components visits each node once, which keeps start-up linear.
 */
export class DtoGraph {
  private readonly finished = new WeakMap<object, Traits>([
    [UNKNOWN, { recursive: true, fetches: true, open: true }],
  ]);

  constructor(
    private readonly settings: PlanSettings,
    private readonly source: MappingSource,
  ) {}

  traitsOf(node: object): Traits {
    if (!this.finished.has(node)) this.visit(node, [], new Map());
    return this.finished.get(node) as Traits;
  }

  /** Returns the earliest unfinished visit that the node reaches. */
  private visit(node: object, stack: Visit[], active: Map<object, Visit>): number {
    const mappings = isClass(node)
      ? this.source.allMappings(node)
      : [this.source.inline(node as NonNullable<NestedOptions['fields']>)];
    const traits = { recursive: false, fetches: mappings.some(fetches), open: mappings.length === 0 };
    const visit = { node, traits, index: stack.length };
    stack.push(visit);
    active.set(node, visit);

    let earliest = visit.index;
    for (const next of mappings.flatMap((mapping) => this.successors(mapping, node))) {
      if (!this.finished.has(next)) {
        earliest = Math.min(earliest, active.get(next)?.index ?? this.visit(next, stack, active));
      }
      const below = this.finished.get(next);
      traits.recursive ||= below === undefined;
      traits.fetches ||= below?.fetches === true;
      traits.open ||= below?.open === true;
    }
    if (earliest === visit.index) this.finish(stack.splice(visit.index));
    return earliest;
  }

  private finish(component: readonly Visit[]): void {
    const any = (trait: keyof Traits): boolean =>
      component.some(({ traits }) => traits[trait] || traits.open);
    const shared = { recursive: any('recursive'), fetches: any('fetches'), open: any('open') };
    for (const { node } of component) this.finished.set(node, shared);
  }

  private successors(mapping: Mapping, node: object): object[] {
    const subtypes = (isClass(node) ? subtypesBelow(node, mapping) : [])
      .map(({ dto }) => unwrap(dto))
      .filter((dto) => isClass(dto) && dto !== node);
    return [...subtypes, ...mapping.bindings.flatMap((binding) => this.targetsOf(binding))];
  }

  private targetsOf(binding: Binding): object[] {
    const { fields, dto, dtoBeanKey } = binding.options as NestedOptions;
    if (fields !== undefined) return [fields];
    const source = dtoBeanKey ?? unwrap(dto);
    if (source === undefined) return [];
    const bean =
      isClass(source) || typeof source === 'string'
        ? new Bean(source, this.settings.beanFactory, '')
        : undefined;
    return [(bean && this.source.mappedClassOf(bean)) ?? UNKNOWN];
  }
}

function fetches(mapping: Mapping): boolean {
  return mapping.bindings.some(
    ({ kind, options }) => (kind === 'parent' || kind === 'reference') && !options.readOnly,
  );
}
