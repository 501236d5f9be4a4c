import { modelOf } from '../../../entity-model/entity-model.js';
import { nestMessages } from '../../../errors/nest-messages.js';
import type { NameScope } from '../../../orm/query/field-paths.js';
import { resolveFilter, searchTarget } from '../../../orm/query/filter-names.js';
import { sortOrderFor, startOfScroll } from '../../../orm/query/sort-order.js';
import { mistakeAt, type Problem, type Report, reporter, throwIfBlocked } from '../../../plan/problems.js';
import { type Class, type ClassRef, isClass, nameOf, unwrap } from '../../../reflection/classes.js';
import { toArray } from '../../../reflection/values.js';
import type { DtoSupport } from '../../../support/dto-support.js';
import { metadataOn, MethodRecords } from '../../metadata.js';
import { QueryChecker } from './query-checker.js';
import { checkRuleForms, type DtoQueryRules, type SettledRules, settleRules } from './query-rules.js';
import { objectionTo } from './query-values.js';

export const declaredQueries = new MethodRecords<QueryDeclaration>('nestjs-geda:queries');

/** How Nest's record of a handler's parameters begins the key of a `@Query`. */
const QUERY = '4:';

/** One `@DtoQuery`. */
export class QueryDeclaration {
  readonly where: string;
  private readonly checkers = new WeakMap<DtoSupport, QueryChecker>();

  constructor(
    readonly prototype: object,
    readonly name: string | symbol,
    private readonly dtoRef: ClassRef,
    readonly rules: DtoQueryRules,
  ) {
    this.where = `${nameOf(prototype.constructor)}.${String(name)}`;
    declaredQueries.add(prototype, this);
  }

  get dto(): Class {
    const dto = unwrap(this.dtoRef);
    if (isClass(dto)) return dto;
    throw mistakeAt(this.where, nestMessages.noQueryDto());
  }

  /** The parameters that the handler takes with `@Query('name')`. */
  get foreignNames(): string[] {
    const all = (Reflect.getMetadata('__routeArguments__', this.prototype.constructor, this.name) ??
      {}) as Record<string, { data?: unknown }>;
    return Object.entries(all).flatMap(([key, { data }]) =>
      key.startsWith(QUERY) && typeof data === 'string' ? data : [],
    );
  }

  /** Throws all the mistakes in the rules. It follows the support's registries as they change. */
  checkerFor(support: DtoSupport): QueryChecker {
    const cache = support.registries.cache(this.rules);
    const known = this.checkers.get(support);
    if (known?.cache === cache) return known;
    const problems: Problem[] = [];
    const report = reporter(problems, this.where);
    if (metadataOn('method', Reflect.get(this.prototype, this.name)) === undefined)
      report(nestMessages.notARoute());
    checkRuleForms(this.rules, report);
    throwIfBlocked(problems, false);
    const { ref } = cache.rootFor(this.dto, this.rules.entity);
    throwIfBlocked(ref.plan(ref.expectedClass()).problems, false);
    const model = modelOf(cache.planner.settings.orm, ref.expectedClass());
    if (model === undefined) throw mistakeAt(this.where, nestMessages.noQueryEntity(nameOf(this.dto)));
    const [rules, scope] = [settleRules(this.rules, report), { ref, model, groups: undefined }];
    checkNames(rules, scope, report);
    throwIfBlocked(problems, false);
    const checker = new QueryChecker(support, cache, rules, scope);
    this.checkers.set(support, checker);
    return checker;
  }
}

/** Asks of each name what the repository is going to. */
function checkNames(
  { filter, search, sort, defaultSort, paging }: SettledRules,
  scope: NameScope,
  report: Report,
): void {
  const sortBy = (orderBy: string): unknown =>
    paging === 'cursor' ? startOfScroll({ orderBy }, scope) : sortOrderFor(orderBy, scope);
  const attempts: [rule: string, names: readonly string[], attempt: (name: string) => unknown][] = [
    ['filter', filter.map(([, condition]) => condition), (name) => resolveFilter(name, scope)],
    ['search', search, (name) => searchTarget(name, scope)],
    ['sort', sort, sortBy],
    ['defaultSort', toArray(defaultSort), sortBy],
  ];
  for (const [rule, names, attempt] of attempts)
    for (const name of names) {
      const objection = objectionTo(() => attempt(name));
      if (objection !== undefined) report(nestMessages.unusableName(rule, name, objection));
    }
}
