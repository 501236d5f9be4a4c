import type { Link, Step, StepKind } from '../plan/plan.js';
import { CollectionPipe } from './collection.pipe.js';
import { MapPipe } from './map.pipe.js';
import { NestedPipe } from './nested.pipe.js';
import { ParentPipe } from './parent.pipe.js';
import { ProjectionPipe } from './projection.pipe.js';
import { ReferencePipe } from './reference.pipe.js';
import type { Route } from './route.js';
import { ValuePipe } from './value.pipe.js';
import { VirtualPipe } from './virtual.pipe.js';

export interface PipesByKind {
  value: ValuePipe;
  virtual: VirtualPipe;
  nested: NestedPipe;
  parent: ParentPipe;
  reference: ReferencePipe;
  collection: CollectionPipe;
  map: MapPipe;
  projection: ProjectionPipe;
}

type Routes = (link: Link) => Route;

const PIPES: { [K in StepKind]: (step: Step<K>, routeFor: Routes) => PipesByKind[K] } = {
  value: (step) => new ValuePipe(step),
  virtual: (step) => new VirtualPipe(step),
  nested: (step, routeFor) => new NestedPipe(step, routeFor(step.link)),
  parent: (step, routeFor) => new ParentPipe(step, routeFor(step.link)),
  reference: (step) => new ReferencePipe(step),
  collection: (step, routeFor) => new CollectionPipe(step, routeFor(step.link)),
  map: (step, routeFor) => new MapPipe(step, routeFor(step.link)),
  projection: (step) => new ProjectionPipe(step),
};

export function createPipe<Kind extends StepKind>(step: Step<Kind>, routeFor: Routes): PipesByKind[Kind] {
  return PIPES[step.kind](step, routeFor);
}
