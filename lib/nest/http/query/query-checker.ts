import type { MapperCache } from '../../../assembler/mapper-cache.js';
import { transferFor } from '../../../engine/runtime/call.js';
import { issues } from '../../../errors/issues.js';
import { formatKey } from '../../../errors/transfer-failure.js';
import type { NameScope } from '../../../orm/query/field-paths.js';
import { searchTarget } from '../../../orm/query/filter-names.js';
import { startOfScroll } from '../../../orm/query/sort-order.js';
import { getOrCreate } from '../../../reflection/caches.js';
import { sameValue } from '../../../reflection/equality.js';
import { toArray } from '../../../reflection/values.js';
import type { Filter } from '../../../repository/repository.options.js';
import { errorOfRun, issuesOfRun } from '../../../schema/check/check-errors.js';
import { CheckRun } from '../../../schema/check/check-run.js';
import { withExpectedType } from '../../../schema/check/checks.js';
import { Refusal } from '../../../schema/shape.js';
import { callOptions } from '../../../support/call-options.js';
import type { DtoSupport } from '../../../support/dto-support.js';
import { parametersFor, type QueryParameter, readableAmong } from './query-parameters.js';
import type { ListQuery, SettledRules } from './query-rules.js';
import { parametersIn, type SentValues } from './query-string.js';
import { objectionTo, readText } from './query-values.js';

const MOST_VALUES = 100;
/** Bounds what is remembered where an application makes up groups for each caller. */
const MOST_AUDIENCES = 64;

/** What the callers with one set of groups can use. */
interface Offer {
  readonly scope: NameScope;
  readonly parameters: ReadonlyMap<string, QueryParameter>;
  readonly searched: readonly string[];
}

/** Checks the query strings of one route. */
export class QueryChecker {
  private readonly offers = new Map<string, Offer>();
  private readonly declared: ReadonlySet<string>;

  /** `scope` has no groups. */
  constructor(
    private readonly support: DtoSupport,
    readonly cache: MapperCache,
    private readonly rules: SettledRules,
    private readonly scope: NameScope,
  ) {
    this.declared = new Set([...rules.filter.map(([name]) => name), ...rules.names.values()]);
  }

  /** All that any caller can use. */
  get parameters(): QueryParameter[] {
    return parametersFor(this.rules, this.scope);
  }

  /** Throws a `TransferError` with all the faults. `foreign` are the parameters that the handler takes itself. */
  accept(url: string, foreign: readonly string[]): ListQuery<object> {
    const { perCall, formatIssue, refusesUnknownFields } = this.support;
    const caller = callOptions(undefined, perCall);
    const offer = this.offerFor(caller?.groups ?? []);
    const run = new CheckRun(this.cache.limits, []);
    const values = new Map<string, unknown>();
    for (const [name, sent] of parametersIn(url)) {
      if (run.stopped) break;
      const parameter = offer.parameters.get(name);
      const value = parameter && valueOf(parameter, sent, name === this.rules.names.get('sort'));
      if (value instanceof Refusal)
        run[value.issue.code === 'too_many_items' ? 'exceed' : 'fail'](value.issue, name);
      else if (value !== undefined) values.set(name, value);
      // A condition on a hidden field is never dropped, since the client would take the answer for filtered.
      const isRefused =
        this.declared.has(name) || (refusesUnknownFields && !foreign.includes(name.split('[')[0]));
      if (parameter === undefined && isRefused)
        run.fail(
          issues.unknown(name, [...offer.parameters.keys(), ...foreign], 'parameter'),
          formatKey(name),
        );
    }
    const query = this.queryOf(values, offer);
    const objection =
      query.after && run.faults.length === 0
        ? objectionTo(() => startOfScroll(query, offer.scope))
        : undefined;
    if (objection) run.fail(issues.badCursor(objection), this.rules.names.get('after'));
    if (run.faults.length === 0) return query;
    throw errorOfRun(run, issuesOfRun(run, formatIssue, transferFor(caller, undefined)));
  }

  private offerFor(groups: readonly string[]): Offer {
    if (this.offers.size > MOST_AUDIENCES) this.offers.clear();
    return getOrCreate(this.offers, JSON.stringify(groups), () => {
      const scope = { ...this.scope, groups };
      const parameters = new Map(parametersFor(this.rules, scope).map((it) => [it.name, it]));
      return { scope, parameters, searched: readableAmong(this.rules.search, searchTarget, scope) };
    });
  }

  private queryOf(values: ReadonlyMap<string, unknown>, { searched }: Offer): ListQuery<object> {
    const { filter, defaultSort, nulls, paging, names } = this.rules;
    const own = Object.fromEntries(
      [...names].map(([option, name]) => [option, values.get(name)]),
    ) as OwnValues;
    const {
      q,
      sort = defaultSort,
      size = this.rules.take.default,
      take = size,
      page = 1,
      skip = (page - 1) * take,
      after,
    } = own;
    const conditions = filter
      .filter(([name]) => values.has(name))
      .map(([name, condition]) => [condition, values.get(name)]);
    return {
      ...(conditions.length > 0 && { filter: Object.fromEntries(conditions) as Filter }),
      ...(q !== undefined && { search: { text: q, fields: [...searched] } }),
      ...(sort !== undefined && { orderBy: [...toArray(sort)] }),
      ...(nulls && { nulls }),
      ...(paging === 'cursor' ? after !== undefined && { after } : { skip }),
      take,
    };
  }
}

type OwnValues = Partial<
  Record<'skip' | 'take' | 'page' | 'size', number> & Record<'q' | 'after', string> & { sort: string[] }
>;

/** Undefined where all its values are blank. With `joins`, repeating the parameter is the same as commas. */
function valueOf(
  { shape, takesMany }: QueryParameter,
  { texts, isGarbled }: SentValues,
  joins: boolean,
): unknown {
  if (texts.length > MOST_VALUES) return new Refusal(issues.tooManyInQuery('values', MOST_VALUES));
  if (isGarbled) return new Refusal(issues.garbled());
  const values = (joins ? [texts.join()] : texts)
    .map((text) => readText(text, shape))
    .filter((it) => it !== null);
  const refusal = values.find((it) => it instanceof Refusal);
  if (refusal !== undefined || values.every((it) => sameValue(it, values[0]))) return refusal ?? values[0];
  return takesMany ? values : new Refusal(withExpectedType(issues.repeated(), shape));
}
