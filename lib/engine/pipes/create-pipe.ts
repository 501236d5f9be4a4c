import type { FieldKind, FieldPlan, MappingRef } from '../../plan/plan.js';
import { CollectionPipe } from './collection.pipe.js';
import { CountPipe } from './count.pipe.js';
import { MapPipe } from './map.pipe.js';
import { NestedPipe } from './nested.pipe.js';
import { ParentPipe } from './parent.pipe.js';
import type { NestedMapper } from './pipe.js';
import { ProjectionPipe } from './projection.pipe.js';
import { ReferenceListPipe } from './reference-list.pipe.js';
import { ReferencePipe } from './reference.pipe.js';
import { ValueListPipe } from './value-list.pipe.js';
import { ValuePipe } from './value.pipe.js';
import { VersionPipe } from './version.pipe.js';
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
  count: CountPipe;
}

type Mappers = (ref: MappingRef) => NestedMapper;

const PIPES: { [K in FieldKind]: (field: FieldPlan<K>, mapperFor: Mappers) => PipesByKind[K] } = {
  value: (field) => new (field.version ? VersionPipe : field.each ? ValueListPipe : ValuePipe)(field),
  virtual: (field) => new VirtualPipe(field),
  nested: (field, mapperFor) => new NestedPipe(field, mapperFor(field.ref)),
  parent: (field, mapperFor) => new ParentPipe(field, mapperFor(field.ref)),
  reference: (field) => new (field.many ? ReferenceListPipe : ReferencePipe)(field),
  collection: (field, mapperFor) => new CollectionPipe(field, mapperFor(field.ref)),
  map: (field, mapperFor) => new MapPipe(field, mapperFor(field.ref)),
  projection: (field) => new ProjectionPipe(field),
  count: (field) => new CountPipe(field),
};

export function createPipe<Kind extends FieldKind>(
  field: FieldPlan<Kind>,
  mapperFor: Mappers,
): PipesByKind[Kind] {
  return PIPES[field.kind](field, mapperFor);
}
