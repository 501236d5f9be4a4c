import {
  createParamDecorator,
  type ExecutionContext,
  Inject,
  Injectable,
  type PipeTransform,
} from '@nestjs/common';
import { nestMessages } from '../../errors/nest-messages.js';
import { mistakeAt } from '../../plan/problems.js';
import { type Class, type ClassRef, type Fields, nameOf } from '../../reflection/classes.js';
import { sameValue } from '../../reflection/equality.js';
import type { CreateOf, PatchOf } from '../../schema/body-types.js';
import type { BodyMode } from '../../schema/shape.js';
import { DtoSupport } from '../../support/dto-support.js';
import { SUPPORT } from '../tokens.js';
import { BodyDeclaration, type DtoBodyOptions } from './body-declaration.js';
import { isForm, nestedForm } from './form-body.js';

interface HttpRequest {
  readonly body?: unknown;
  readonly method?: string;
  readonly headers?: Fields;
}

/** What the parameter's pipe gets. Global pipes see it first, and find nothing in it to change. */
type RequestGetter = () => HttpRequest;

type ParameterAt<Target, Key, Index> = Key extends keyof Target
  ? Target[Key] extends (...args: infer Args) => unknown
    ? Index extends number
      ? number extends Index
        ? unknown
        : Args[Index]
      : unknown
    : unknown
  : unknown;

type Holds<Parameter, Dto, Mode> = unknown extends Parameter
  ? true
  : string extends keyof Parameter
    ? true
    : [Exclude<keyof Parameter, keyof Dto>] extends [never]
      ? [Mode] extends ['patch']
        ? PatchOf<Dto> extends Parameter
          ? true
          : Partial<Dto> extends Parameter
            ? true
            : false
        : Dto extends Parameter
          ? true
          : CreateOf<Dto> extends Parameter
            ? true
            : false
      : false;

type Verdict<Parameter, Dto, Mode> =
  Holds<unknown extends Parameter ? unknown : NonNullable<Parameter>, Dto, Mode> extends true
    ? unknown
    : [Mode] extends ['patch']
      ? 'Type this parameter as PatchOf<Dto>, for the DTO that @DtoBody names.'
      : 'Type this parameter as CreateOf<Dto> or PatchOf<Dto>, for the DTO that @DtoBody names.';

/** A parameter decorator that compiles only on a parameter whose type suits the DTO. */
export type DtoBodyDecorator<Dto, Mode> = <
  Target extends object,
  Key extends string | symbol | undefined,
  Index extends number,
>(
  target: Target,
  key: Key,
  index: Index & NoInfer<Verdict<ParameterAt<Target, Key, Index>, Dto, Mode>>,
) => void;

// As a custom parameter, it is passed over by a global `ValidationPipe` and by Swagger.
const requestParameter = createParamDecorator((_data: unknown, context: ExecutionContext): RequestGetter => {
  const type = context.getType();
  if (type === 'http') return () => context.switchToHttp().getRequest<HttpRequest>();
  return () => ({ body: context.getArgByIndex<unknown>(type === 'rpc' ? 0 : 1) });
});

/**
 * Gives a handler the request's body, checked against a DTO's schema. A faulty body is answered with a 400.
 *
 * @example
 * patch(@Param('id') id: string, @DtoBody(OrderDto) body: PatchOf<OrderDto>) {}
 */
export function DtoBody<Dto extends object, Mode extends BodyMode = BodyMode>(
  dto: ClassRef<Dto>,
  options: DtoBodyOptions<Mode> = {},
): DtoBodyDecorator<Dto, Mode> {
  return (prototype, name, index) => {
    if (name === undefined) throw mistakeAt(nameOf(prototype as Class), nestMessages.notAHandler());
    const declaration = new BodyDeclaration(prototype, name, dto, options);
    requestParameter(undefined, pipeFor(declaration))(prototype, name, index);
    // With `validateCustomDecorators`, `ValidationPipe` would check any parameter that is declared as a class.
    const types = Reflect.getOwnMetadata('design:paramtypes', prototype, name) as unknown[] | undefined;
    if (types !== undefined) types[index] = Object;
  };
}

/** A class, since only what the injector builds learns which application it is in. */
function pipeFor(declaration: BodyDeclaration): new (support: DtoSupport) => PipeTransform {
  @Injectable()
  class DtoBodyPipe implements PipeTransform<RequestGetter> {
    constructor(@Inject(SUPPORT) private readonly support: DtoSupport) {}

    transform(request: RequestGetter): unknown {
      const { body, method, headers } = request();
      // A test that has replaced the support has no mappings to check against.
      if (!(this.support instanceof DtoSupport)) return body;
      const form = isForm(headers?.['content-type']);
      // Express makes `{}` of no JSON at all, with which a PUT would empty the row.
      const isMissing =
        headers?.['content-length'] === '0' &&
        declaration.modeFor(method) === 'replace' &&
        sameValue(body, {});
      const sent = form ? nestedForm(body) : isMissing ? undefined : body;
      return declaration.checkerFor(this.support, method).accept(sent, { isForm: form });
    }
  }
  return DtoBodyPipe;
}
