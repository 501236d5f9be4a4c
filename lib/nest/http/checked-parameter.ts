import {
  createParamDecorator,
  type ExecutionContext,
  Inject,
  Injectable,
  type PipeTransform,
} from '@nestjs/common';
import type { DtoSupport } from '../../support/dto-support.js';
import { SUPPORT } from '../tokens.js';
import type { HttpRequest } from './request-body.js';

/** What the parameter's pipe gets. Global pipes see it first, and find nothing in it to change. */
type RequestGetter = () => HttpRequest;

// As a custom parameter, it is passed over by a global `ValidationPipe` and by Swagger.
const requestParameter = createParamDecorator((_data: unknown, context: ExecutionContext): RequestGetter => {
  const type = context.getType();
  if (type === 'http') return () => context.switchToHttp().getRequest<HttpRequest>();
  return () => ({ body: context.getArgByIndex<unknown>(type === 'rpc' ? 0 : 1) });
});

/** Has Nest give a handler's parameter what `check` makes of the request. A test may have replaced the support. */
export function checkParameter(
  prototype: object,
  name: string | symbol,
  index: number,
  check: (request: HttpRequest, support: DtoSupport) => unknown,
): void {
  // A class, since only what the injector builds learns which application it is in.
  @Injectable()
  class CheckingPipe implements PipeTransform<RequestGetter> {
    constructor(@Inject(SUPPORT) private readonly support: DtoSupport) {}

    transform(request: RequestGetter): unknown {
      return check(request(), this.support);
    }
  }
  requestParameter(undefined, CheckingPipe)(prototype, name, index);
  // With `validateCustomDecorators`, `ValidationPipe` would check any parameter that is declared as a class.
  const types = Reflect.getOwnMetadata('design:paramtypes', prototype, name) as unknown[] | undefined;
  if (types !== undefined) types[index] = Object;
}
