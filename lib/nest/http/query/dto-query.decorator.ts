import { nestMessages } from '../../../errors/nest-messages.js';
import { mistakeAt } from '../../../plan/problems.js';
import { type Class, type ClassRef, nameOf } from '../../../reflection/classes.js';
import { DtoSupport } from '../../../support/dto-support.js';
import { checkParameter } from '../checked-parameter.js';
import { QueryDeclaration } from './query-declaration.js';
import type { DtoQueryRules } from './query-rules.js';

/**
 * Gives a handler the request's query string, checked and ready for the repository's `find` or `scroll`. A faulty one
 * is answered with a 400.
 *
 * @example
 * list(@DtoQuery(OrderDto, { filter: ['status', 'total.gte'], sort: ['total'] }) query: ListQuery<OrderDto>) {}
 */
export function DtoQuery(dto: ClassRef, rules: DtoQueryRules = {}): ParameterDecorator {
  return (prototype, name, index) => {
    if (name === undefined) throw mistakeAt(nameOf(prototype as Class), nestMessages.notARoute());
    const declaration = new QueryDeclaration(prototype, name, dto, rules);
    checkParameter(prototype, name, index, ({ url = '' }, support) =>
      support instanceof DtoSupport
        ? declaration.checkerFor(support).accept(url, declaration.foreignNames)
        : {},
    );
  };
}
