import type { FactoryProvider } from '@nestjs/common';
import type { Class } from '../../reflection/classes.js';
import { DtoRepository } from '../../repository/dto-repository.js';
import type { DtoSupport } from '../../support/dto-support.js';
import { getDtoRepositoryToken, SUPPORT } from '../tokens.js';
import type { GedaFeatureOptions } from './geda.options.js';

type Listed = NonNullable<GedaFeatureOptions['repositories']>[number];

export function repositoriesIn({ repositories = [] }: GedaFeatureOptions): Exclude<Listed, Class>[] {
  return repositories.map((listed) => (typeof listed === 'object' ? listed : { dto: listed }));
}

export function repositoryProviders(options: GedaFeatureOptions): FactoryProvider[] {
  return repositoriesIn(options).map(({ dto, ...choice }) => ({
    provide: getDtoRepositoryToken(dto),
    inject: [SUPPORT],
    useFactory: (support: DtoSupport) => new DtoRepository(support, dto, choice),
  }));
}
