import {
  createParamDecorator,
  type ExecutionContext,
  Inject,
  Injectable,
  type PipeTransform,
} from '@nestjs/common';
import { nestMessages } from '../../errors/nest-messages.js';
import { mistakeAt } from '../../plan/problems.js';
import { type Class, type ClassRef, nameOf } from '../../reflection/classes.js';
import { type BodyMode, Refusal } from '../../schema/shape.js';
import { DtoSupport } from '../../support/dto-support.js';
import { SUPPORT } from '../tokens.js';
import { BodyDeclaration, type DtoBodyOptions } from './body-declaration.js';
import type { DtoBodyDecorator } from './body-parameter.js';
import { bodyIn, type HttpRequest } from './request-body.js';

/** What the parameter's pipe gets. Global pipes see it first, and find nothing in it to change. */
type RequestGetter = () => HttpRequest;

// As a custom parameter, it is passed over by a global `ValidationPipe` and by Swagger.
const requestParameter = createParamDecorator((_data: unknown, context: ExecutionContext): RequestGetter => {
  const type = context.getType();
  if (type === 'http') return () => context.switchToHttp().getRequest<HttpRequest>();
  return () => ({ body: context.getArgByIndex<unknown>(type === 'rpc' ? 0 : 1) });
});

/**
 * Gives a handler an array of bodies, each checked against a DTO's schema. A fault has a path such as `[3].note`.
 *
 * @example
 * createAll(@DtoBody([OrderDto]) bodies: CreateOf<OrderDto>[]) {}
 */
export function DtoBody<Dto extends object, Mode extends BodyMode = BodyMode>(
  dto: readonly [ClassRef<Dto>] | (() => readonly [Class<Dto>]),
  options?: DtoBodyOptions<Mode>,
): DtoBodyDecorator<Dto, Mode, true>;
/**
 * Gives a handler the request's body, checked against a DTO's schema. A faulty body is answered with a 400.
 *
 * @example
 * patch(@Param('id') id: string, @DtoBody(OrderDto) body: PatchOf<OrderDto>) {}
 */
export function DtoBody<Dto extends object, Mode extends BodyMode = BodyMode>(
  dto: ClassRef<Dto>,
  options?: DtoBodyOptions<Mode>,
): DtoBodyDecorator<Dto, Mode>;
export function DtoBody(dto: unknown, options: DtoBodyOptions = {}): unknown {
  return (prototype: object, name: string | symbol | undefined, index: number): void => {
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
      const sent = request();
      const { body, ...options } = bodyIn(sent, declaration.path);
      // A test that has replaced the support has no mappings to check against.
      if (!(this.support instanceof DtoSupport)) return body instanceof Refusal ? sent.body : body;
      return declaration.checkerFor(this.support, sent.method).accept(body, options);
    }
  }
  return DtoBodyPipe;
}
