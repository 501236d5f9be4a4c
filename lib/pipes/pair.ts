import type { Link, Plan } from '../plan/plan.js';
import { createPipe } from './create-pipe.js';
import type { Pipe } from './pipe.js';
import type { Route } from './route.js';
import { routineFor } from './routines.js';
import type { Run } from './run.js';
import { type Turn, turnsOf } from './turns.js';

/**
 * - `read` and `create` make their target; `readAll` reads an array.
 * - `fill`, `populate` and `update` are given it: a DTO, an entity that this call made, or one that existed.
 */
export type Mode = 'read' | 'readAll' | 'fill' | 'create' | 'populate' | 'update';

/** Gives the target, its replacement, or a `Pending`. */
export type Routine = (source: object, run: Run, target?: object) => unknown;

/** What the pairs of one registry, bean factory and set of call options share. */
export interface Workshop {
  /** Whether every mapping tracks identity, and not only the recursive ones. */
  readonly tracksAll: boolean;
  routeFor(link: Link): Route;
  /** Told of each plan that comes into use. */
  notice(plan: Plan, isRoot: boolean): void;
  /** Generates a faster equal of the interpreted routine, where it can. */
  compile(pair: Pair, mode: Mode): Routine | undefined;
}

/** A plan that can run. Each routine is built when it is first called. */
export class Pair implements Record<Mode, Routine> {
  readonly pipes: ReadonlyMap<string, Pipe>;
  readonly readers: readonly Pipe[];
  readonly writers: readonly Pipe[];
  readonly turns: readonly Turn[];
  readonly tracked: boolean;

  read = this.lazy('read');
  readAll = this.lazy('readAll');
  fill = this.lazy('fill');
  create = this.lazy('create');
  populate = this.lazy('populate');
  update = this.lazy('update');

  constructor(
    readonly plan: Plan,
    readonly route: Route,
    readonly workshop: Workshop,
  ) {
    const pipes = plan.steps.map((step) => createPipe(step, (link) => workshop.routeFor(link)) as Pipe);
    this.pipes = new Map(pipes.map((pipe) => [pipe.step.name, pipe]));
    this.readers = pipes.filter(({ step }) => step.reads);
    this.writers = pipes.filter(({ step }) => step.writes);
    this.turns = turnsOf(this.writers, plan.constructEntity ? undefined : plan.entityClass);
    workshop.notice(plan, route.isRoot);
    this.tracked = plan.recursive || workshop.tracksAll;
  }

  private lazy(mode: Mode): Routine {
    return (source, run, target) => (this[mode] = routineFor(this, mode))(source, run, target);
  }
}
