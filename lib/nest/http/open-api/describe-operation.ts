import { RequestMethod } from '@nestjs/common';
import { TransferError } from '../../../errors/geda.error.js';
import { type Fields, inherits, isClass } from '../../../reflection/classes.js';
import { BodyChecker } from '../../../schema/body-checker.js';
import { Definition } from '../../../schema/json/definitions.js';
import { JsonWriter } from '../../../schema/json/json-writer.js';
import type { JsonSchema } from '../../../schema/shape.js';
import type { DtoSupport } from '../../../support/dto-support.js';
import { metadataOn, type MethodRecords } from '../../metadata.js';
import { Declaration } from '../../transferable/declaration.js';
import { transferableMethods } from '../../transferable/transferable-method.js';
import { type BodyDeclaration, declaredBodies } from '../body-declaration.js';
import { declaredQueries, type QueryDeclaration } from '../query/query-declaration.js';
import { bodySchema, lacksSchema, type RequestBody } from './describe-body.js';
import type { Route } from './routes.js';
import { declaredMediaTypes, declaredResponseType, isReadByPlugin } from './swagger-decorators.js';

export interface Operation {
  readonly operationId?: unknown;
  readonly parameters?: readonly Fields[];
  readonly requestBody?: RequestBody;
  readonly responses?: Readonly<Record<string, Fields | undefined>>;
}

/** Gives the place of a schema in an operation. It is filled once all the components have their names. */
type SchemaPlace = (schema: JsonSchema) => object;

const TEXT = { type: 'string' };

function errorBody(): JsonSchema {
  const issue = { type: 'object', properties: { path: TEXT, message: TEXT }, required: ['path', 'message'] };
  return {
    type: 'object',
    properties: {
      statusCode: { type: 'integer' },
      error: TEXT,
      message: { anyOf: [TEXT, { type: 'array', items: TEXT }] },
      code: TEXT,
      path: TEXT,
      issues: { type: 'array', items: issue },
    },
    required: ['statusCode', 'message'],
  };
}

/** Adds to operations what their routes' `@DtoBody` and `@Transferable` say. */
export class OperationDescriber {
  private readonly writer = new JsonWriter('anyone');
  private readonly error = Object.assign(new Definition('TransferErrorResponse', TransferError), {
    schema: errorBody(),
  });

  constructor(
    private readonly support: DtoSupport,
    private readonly place: SchemaPlace,
  ) {}

  describe(operation: Operation, route: Route, httpMethod: string, path: string): Operation {
    const queries = recordsOf(declaredQueries, route);
    const bodies = recordsOf(declaredBodies, route).filter((body) => body.modeFor(httpMethod) !== undefined);
    const { storedByRepository } = this.support.registries.engine.host;
    const refusals = {
      400:
        (bodies.length > 0 && 'The body is not valid.') || (queries.length > 0 && 'The query is not valid.'),
      404: path.includes('{') && 'Nothing was found for the path.',
      409:
        bodies.some(({ dto }) => storedByRepository.has(dto)) && 'The write conflicts with what is stored.',
    };
    const withRequest = this.withBody(this.withQuery(operation, queries), route, bodies, httpMethod);
    return this.withResponse(this.withRefusals(withRequest, refusals), route);
  }

  /** What `@ApiQuery` says of a parameter wins, unless that is only a description or an example. */
  private withQuery(operation: Operation, queries: readonly QueryDeclaration[]): Operation {
    if (queries.length === 0) return operation;
    const parameters = [...(operation.parameters ?? [])];
    for (const { name, description, shape, takesMany } of queries.flatMap(
      (it) => it.checkerFor(this.support).parameters,
    )) {
      const at = parameters.findIndex((it) => it.in === 'query' && it.name === name);
      const declared = at < 0 ? {} : parameters[at];
      if (Object.keys(declared.schema ?? {}).some((keyword) => keyword !== 'example')) continue;
      const schema = this.place({
        ...(takesMany ? { type: 'array', items: shape.json } : shape.json),
        ...(declared.schema as Fields),
      });
      parameters[at < 0 ? parameters.length : at] = {
        name,
        in: 'query',
        description,
        ...declared,
        required: false,
        schema,
      };
    }
    return { ...operation, parameters };
  }

  private withBody(
    operation: Operation,
    route: Route,
    bodies: readonly BodyDeclaration[],
    httpMethod: string,
  ): Operation {
    const { requestBody } = operation;
    if (bodies.length === 0 || !lacksSchema(requestBody)) return operation;
    const parts = bodies.map((body) => ({
      path: body.path,
      schema: this.writer.write(body.checkerFor(this.support, httpMethod).shape),
    }));
    const content = this.content(
      declaredMediaTypes(route, 'Consumes'),
      bodySchema(parts),
      requestBody?.content,
    );
    return { ...operation, requestBody: { required: true, ...requestBody, content } };
  }

  /** `refusals` has the description of each status that the route can answer with. */
  private withRefusals(operation: Operation, refusals: Record<number, string | false>): Operation {
    const responses = { ...operation.responses };
    for (const [status, description] of Object.entries(refusals)) {
      const declared = responses[status];
      if (description === false || declared?.$ref !== undefined) continue;
      responses[status] = {
        ...declared,
        description: declared?.description || description,
        content: declared?.content ?? this.content(['application/json'], { $ref: this.error }),
      };
    }
    return { ...operation, responses };
  }

  private withResponse(operation: Operation, route: Route): Operation {
    const method = transferableMethods.of(route.controller).find(({ name }) => name === route.name);
    const declaration = method?.declarations
      .map((options) => new Declaration(method, options, this.support))
      .find(({ returns }) => returns);
    const status = String(
      metadataOn<number>('__httpCode__', route.handler) ??
        (route.httpMethod === RequestMethod.POST ? 201 : 200),
    );
    if (declaration?.returns === undefined || status === '204' || metadataOn('__sse__', route.handler))
      return operation;
    const { returns, entity, before, options } = declaration;
    const choice = { entity: before ? undefined : entity?.ref, registry: options.registry };
    const response = operation.responses?.[status];
    if (response?.$ref !== undefined) return operation;
    const declared = declaredResponseType(route, status);
    const isOwnDto = declared === returns.type;
    if (response?.content !== undefined && !isOwnDto && !this.isResultType(declared, declaration))
      return operation;
    const dto = this.writer.write(new BodyChecker(this.support, returns.ref, 'response', choice).shape);
    const isList =
      declaration.returnsList ||
      (declared !== undefined && JSON.stringify(response?.content ?? {}).includes('"type":"array"'));
    const content = this.content(
      declaredMediaTypes(route, 'Produces'),
      resultSchema(dto, declaration, isList),
      response?.content as RequestBody['content'],
    );
    return {
      ...operation,
      responses: { ...operation.responses, [status]: { description: '', ...response, content } },
    };
  }

  /** Whether a documented type is what the method returns before its conversion, as Swagger's CLI plug-in records it. */
  private isResultType(type: unknown, { returns, entity, cache, resultPath }: Declaration): boolean {
    if (!isClass(type) || returns === undefined || cache === undefined) return false;
    const bound = entity?.type ?? cache.root(returns.ref).ref.entity?.likely;
    if (type === Object || cache.planner.settings.orm?.propertiesOf(type) !== undefined) return true;
    if (bound !== undefined && (inherits(type, bound) || inherits(bound, type))) return true;
    const mayBeUnconverted = bound === undefined || resultPath !== undefined;
    return mayBeUnconverted && isReadByPlugin(type) && cache.planner.source.allMappings(type).length === 0;
  }

  /** Keeps what else was said under a media type, such as examples. */
  private content(
    types: readonly string[],
    schema: JsonSchema,
    known?: RequestBody['content'],
  ): Record<string, Fields> {
    const under = (type: string): Fields => ({
      ...known?.[type],
      schema: this.place(schema),
    });
    return Object.fromEntries(types.map((type) => [type, under(type)]));
  }
}

/** In the order of the parameters. A method that is overridden has only the subclass's. */
function recordsOf<T extends BodyDeclaration | QueryDeclaration>(
  records: MethodRecords<T>,
  { controller, name }: Route,
): T[] {
  const all = records.of(controller).filter((record) => record.name === name);
  return all.filter(({ prototype }) => prototype === all[0].prototype).reverse();
}

function resultSchema(
  dto: JsonSchema,
  { options, resultPath = [] }: Declaration,
  isList: boolean,
): JsonSchema {
  const list = { type: 'array', items: dto };
  if (options.page) {
    const rest =
      options.page === 'cursor' ? { next: { type: ['string', 'null'] } } : { total: { type: 'integer' } };
    return {
      type: 'object',
      properties: { items: list, ...rest },
      required: ['items', ...Object.keys(rest)],
    };
  }
  return resultPath.reduceRight<JsonSchema>(
    (inner, step) =>
      /^\d+$/.test(step)
        ? {
            type: 'array',
            prefixItems: [...Array.from({ length: Number(step) }, () => ({})), inner],
            items: {},
          }
        : { type: 'object', properties: { [step]: inner }, required: [step] },
    isList ? list : dto,
  );
}
