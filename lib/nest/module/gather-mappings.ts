import type { MapperCache } from '../../assembler/mapper-cache.js';
import { Verification } from '../../assembler/verification.js';
import type { Registry } from '../../dsl/registry.interfaces.js';
import { modelOf } from '../../entity-model/entity-model.js';
import { storeOf } from '../../mapping/mapping-store.js';
import { reviewReplace } from '../../orm/review/review-replace.js';
import type { Class } from '../../reflection/classes.js';
import { DtoRepository } from '../../repository/dto-repository.js';
import type { DtoSupport } from '../../support/dto-support.js';
import type { BodyDeclaration } from '../http/body-declaration.js';
import type { QueryDeclaration } from '../http/query/query-declaration.js';
import { Declaration } from '../transferable/declaration.js';
import { reviewArguments } from '../transferable/review-arguments.js';
import type { TransferableMethod } from '../transferable/transferable-method.js';
import { Direction } from '../transferable/transferable.options.js';
import type { GedaFeatureOptions } from './geda.options.js';
import { repositoriesIn } from './repository.providers.js';
import { skippedTransforms, type TransformStorage } from './skipped-transforms.js';

/** A DTO class that is mapped in a DSL registry. */
export interface Registered {
  readonly registry: Registry;
  readonly dto: Class;
}

/** What a decorator has declared on a method, or on one of its parameters. */
export type Declared = TransferableMethod | BodyDeclaration | QueryDeclaration;

/** What the registries hold or, given some work, what that work declares in them. */
export function registeredIn({ registries }: DtoSupport, work?: () => void): Registered[] {
  const revisions = new Map(
    [...(work ? registries.byName.values() : [])].map((registry) => [registry, storeOf(registry).revision]),
  );
  work?.();
  return [...registries.byName.values()].flatMap((registry) =>
    storeOf(registry)
      .dtoClasses(revisions.get(registry))
      .map((dto) => ({ registry, dto })),
  );
}

/** Gathers every mapping that some registered classes, features and methods reach. */
export function gatherMappings(
  support: DtoSupport,
  registered: readonly Registered[],
  features: readonly GedaFeatureOptions[],
  methods: readonly Declared[],
  transforms?: TransformStorage,
): Verification {
  const { registries } = support;
  const verification = new Verification();
  const declared = new Set(registered.map(({ dto }) => dto));
  for (const { registry, dto } of registered) verification.add(registries.cache({ registry }), dto);
  const cache = registries.cache(undefined);
  const isMapped = (type: Class): boolean => cache.planner.source.allMappings(type).length > 0;
  for (const { dtos = [], beans = {} } of features) {
    for (const dto of dtos) if (!declared.has(dto) || isMapped(dto)) verification.add(cache, dto);
    for (const bean of Object.values(beans).filter(isMapped)) verification.add(cache, bean);
  }
  for (const { dto, ...choice } of features.flatMap(repositoriesIn)) {
    verification.attempt(() => {
      registries.cache(choice).noteRepository(dto);
      verification.add(registries.cache(choice), dto, choice.entity, true);
      verification.afterAdapters(() => new DtoRepository(support, dto, choice).current());
    });
  }
  for (const method of methods) {
    if ('declarations' in method) addMethod(method, support, verification);
    else if ('rules' in method) addQuery(method, support, verification);
    else addBody(method, support, verification, transforms);
  }
  return verification;
}

function addBody(
  body: BodyDeclaration,
  support: DtoSupport,
  verification: Verification,
  transforms: TransformStorage | undefined,
): void {
  verification.attempt(() => {
    const { registry, entity } = body.options;
    const cache = support.registries.cache({ registry });
    verification.add(cache, body.dto, entity, true);
    const method = body.httpMethod ?? 'POST';
    verification.afterAdapters(() => body.checkerFor(support, method).prepare());
    if (transforms)
      verification.review(() => skippedTransforms(body.checkerFor(support, method).shape, transforms));
    if (body.modeFor(method) !== 'replace') return;
    verification.review(() => {
      const { ref } = cache.rootFor(body.dto, entity);
      const model = modelOf(cache.planner.settings.orm, ref.expectedClass());
      return model ? reviewReplace(ref, model) : [];
    });
  });
}

function addQuery(query: QueryDeclaration, support: DtoSupport, verification: Verification): void {
  verification.attempt(() => {
    verification.add(support.registries.cache(query.rules), query.dto, query.rules.entity);
    verification.afterAdapters(() => query.checkerFor(support));
  });
}

function addMethod(method: TransferableMethod, support: DtoSupport, verification: Verification): void {
  for (const options of method.declarations) {
    verification.attempt(() => {
      const declaration = new Declaration(method, options, support);
      const { dto, filter, entity, returns, before, after } = declaration;
      const cache = declaration.cache as MapperCache;
      const written = [before, after].includes(Direction.DTO_TO_ENTITY);
      if (dto) verification.add(cache, (filter ?? dto).ref, entity?.ref, written);
      // With `before`, the entity that is named is the argument's, and the result may be another.
      if (returns) verification.add(cache, returns.ref, before ? undefined : entity?.ref);
      const warnings = reviewArguments(declaration, method);
      verification.review(() => warnings);
    });
  }
}
