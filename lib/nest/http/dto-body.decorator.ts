import { nestMessages } from '../../errors/nest-messages.js';
import { mistakeAt } from '../../plan/problems.js';
import { type Class, type ClassRef, nameOf } from '../../reflection/classes.js';
import { type BodyMode, Refusal } from '../../schema/shape.js';
import { DtoSupport } from '../../support/dto-support.js';
import { BodyDeclaration, type DtoBodyOptions } from './body-declaration.js';
import type { DtoBodyDecorator } from './body-parameter.js';
import { checkParameter } from './checked-parameter.js';
import { bodyIn } from './request-body.js';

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
    checkParameter(prototype, name, index, (request, support) => {
      const { body, ...how } = bodyIn(request, declaration.path);
      // A test that has replaced the support has no mappings to check against.
      if (!(support instanceof DtoSupport)) return body instanceof Refusal ? request.body : body;
      return declaration.checkerFor(support, request.method).accept(body, how);
    });
  };
}
