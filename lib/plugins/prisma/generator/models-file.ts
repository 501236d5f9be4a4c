import { relative, sep } from 'node:path';
import { type Datamodel, DATAMODEL, type Model } from '../datamodel.js';

/** What Prisma tells a generator. */
export interface GeneratorOptions {
  readonly generator: Generator;
  readonly otherGenerators: readonly Generator[];
  readonly datasources: readonly { readonly activeProvider: string }[];
  /** The text of the schema. */
  readonly datamodel?: string;
  readonly dmmf: { readonly datamodel: Pick<Datamodel, 'models' | 'enums'> };
}

interface Generator {
  readonly provider: { readonly value: string | null };
  readonly output: { readonly value: string } | null;
  readonly isCustomOutput?: boolean;
}

/** The keys of Prisma's description that `Datamodel` has. */
const KEPT =
  `provider models enums values name dbName schema fields primaryKey uniqueFields kind type nativeType isList isRequired
  isId isUnique isUpdatedAt hasDefaultValue default args relationName relationFromFields relationToFields uniqueIndexes isView`.split(
    /\s+/,
  );

/** The text of `models.ts`. Its own names start with `$`, as none of Prisma's can. */
export function modelsFile(options: GeneratorOptions, output: string, runtime: string): string {
  const { enums } = options.dmmf.datamodel;
  // Prisma describes a view as it does a model.
  const views = [...(options.datamodel ?? '').matchAll(/^\s*view\s+(\w+)\s*\{/gm)].map(([, name]) => name);
  const models = options.dmmf.datamodel.models.map((model) => ({
    ...model,
    isView: views.includes(model.name),
  }));
  const provider = options.datasources.at(0)?.activeProvider;
  if (provider === 'mongodb') throw new Error('nestjs-geda works with SQL databases, and not with MongoDB.');
  const lines = (items: readonly object[]): string =>
    items
      .map(
        (item) =>
          `      ${JSON.stringify(JSON.parse(JSON.stringify(item, KEPT)), (_, value: unknown) => (value === false || value === null ? undefined : value))},\n`,
      )
      .join('');
  return `// Written by nestjs-geda-prisma. Do not edit it: run "prisma generate".
/* eslint-disable */
import { Decimal as $Decimal } from ${JSON.stringify(runtime)};
import type * as $Client from ${JSON.stringify(clientPath(options, output))};

export declare namespace models {
${models.map(interfaceOf).join('\n')}}

/** A class for each model, for mappings to name. */
export const models = {
${models.map(({ name }) => `  ${name}: class {} as new () => models.${name},\n`).join('')}};

globalThis.Object.defineProperty(models, globalThis.Symbol.for(${JSON.stringify(DATAMODEL)}), {
  value: {
    provider: ${JSON.stringify(provider)},
    Decimal: $Decimal,
    enums: [
${lines(enums)}    ],
    models: [
${lines(models)}    ],
  },
});
`;
}

function interfaceOf({ name, fields }: Model): string {
  const relations = fields
    .filter(({ kind }) => kind === 'object')
    .map((it) => `    ${it.name}: ${it.type}${it.isList ? '[]' : it.isRequired ? '' : ' | null'};\n`);
  return `  interface ${name} extends $Client.${name} {
${relations.join('')}    /** Only a type, which tells DtoRepository what "where" takes. */
    readonly '~where'?: $Client.Prisma.${name}WhereInput;
  }
`;
}

function clientPath({ otherGenerators }: GeneratorOptions, output: string): string {
  const client = otherGenerators.find(({ provider }) =>
    /^prisma-client(-js|-ts)?$/.test(provider.value ?? ''),
  );
  if (client === undefined)
    throw new Error(
      'nestjs-geda-prisma has to run together with a generator whose provider is "prisma-client". Generate both: leave out --generator, or name each.',
    );
  if (!client.isCustomOutput || !client.output) return '@prisma/client';
  const path = relative(output, client.output.value).replaceAll(sep, '/') || '.';
  return `${path.startsWith('.') ? '' : './'}${path}/${client.provider.value === 'prisma-client-js' ? 'index' : 'client'}.js`;
}
