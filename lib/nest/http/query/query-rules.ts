import { mappingMessages } from '../../../errors/mapping-messages.js';
import { nestMessages } from '../../../errors/nest-messages.js';
import { checkOptions } from '../../../plan/check-options.js';
import type { Report } from '../../../plan/problems.js';
import { isArray, isPlainObject, toArray } from '../../../reflection/values.js';
import type { Filter } from '../../../repository/repository.options.js';
import type { MappingChoice } from '../../../schema/body-checker.js';

type OwnName = 'q' | 'sort' | 'skip' | 'take' | 'page' | 'size' | 'after';

/** What `@DtoQuery` lets a client ask for. */
export interface DtoQueryRules extends MappingChoice {
  /** Conditions such as `'total.gte'`, each of which is a parameter. An object gives them other names. */
  readonly filter?: readonly string[] | Readonly<Record<string, string>>;
  /** The fields in which `q` looks for its words. */
  readonly search?: readonly string[];
  /** The fields that `sort=-total,id` may name. */
  readonly sort?: readonly string[];
  /** The order without `sort`, as in `orderBy`. */
  readonly defaultSort?: string | readonly string[];
  readonly nulls?: 'first' | 'last';
  /** `skip` and `take`, which is the default; `page` and `size`; or `after` and `take`, for `scroll`. */
  readonly paging?: 'offset' | 'page' | 'cursor';
  /** The rows of a page. Default: 20, and 100 at most. */
  readonly take?: { readonly default?: number; readonly max?: number };
  /** Other names for the parameters that are no filters, such as `{ skip: 'offset', take: 'limit' }`. */
  readonly names?: { readonly [Name in OwnName]?: string };
}

/** A checked query string. Pass it to `find`, or with `paging: 'cursor'` to `scroll`, or spread it beside a `where`. */
export interface ListQuery<Dto> {
  /** Never set. It tells the queries of two DTOs apart. */
  readonly '~dto'?: Dto;
  readonly filter?: Filter;
  readonly search?: { readonly text: string; readonly fields: readonly string[] };
  readonly orderBy?: readonly string[];
  readonly nulls?: 'first' | 'last';
  readonly skip?: number;
  readonly after?: string;
  readonly take: number;
}

const PAGING = { offset: ['skip', 'take'], page: ['page', 'size'], cursor: ['after', 'take'] } as const;
const USUAL_TAKE = { default: 20, max: 100 };

const isName = (value: unknown): boolean => typeof value === 'string' && /^[^[\]]+$/.test(value);
const isNames = (value: unknown): boolean => isArray(value) && value.every(isName);
const isNamesByName = (value: unknown): boolean =>
  isPlainObject(value) && isNames(Object.entries(value).flat());
const isCount = (value: unknown): boolean =>
  value === undefined || (Number.isSafeInteger(value) && (value as number) > 0);

/** A test for each rule's value, and what passes it. */
const FORMS: {
  readonly [Rule in Exclude<keyof DtoQueryRules, keyof MappingChoice>]-?: [
    (value: unknown) => boolean,
    string,
  ];
} = {
  filter: [
    (it) => isNames(it) || isNamesByName(it),
    "an array of names, or an object such as { since: 'createdAt.gte' }",
  ],
  search: [isNames, 'an array of names'],
  sort: [(it) => isNames(it) && !/(^|,)[-+]/.test(String(it)), 'an array of names, with no "-" before them'],
  defaultSort: [(it) => isNames(toArray(it)), 'a name, or an array of names'],
  nulls: [(it) => it === 'first' || it === 'last', "'first' or 'last'"],
  paging: [(it) => Object.hasOwn(PAGING, String(it)), "'offset', 'page' or 'cursor'"],
  take: [
    (it) =>
      isPlainObject(it) && Object.entries(it).every(([key, count]) => key in USUAL_TAKE && isCount(count)),
    '{ default, max }, with whole numbers from 1',
  ],
  names: [isNamesByName, "an object such as { take: 'limit' }"],
};

/** The rules with their defaults, and the name of each parameter. */
export interface SettledRules extends Pick<DtoQueryRules, 'defaultSort' | 'nulls'> {
  readonly filter: readonly (readonly [parameter: string, condition: string])[];
  readonly search: readonly string[];
  readonly sort: readonly string[];
  readonly paging: keyof typeof PAGING;
  readonly take: { readonly default: number; readonly max: number };
  /** Only those that the route has. */
  readonly names: ReadonlyMap<OwnName, string>;
}

/** Refuses what the compiler would have, for callers without types. */
export function checkRuleForms(rules: DtoQueryRules, report: Report): void {
  checkOptions(rules, [...Object.keys(FORMS), 'entity', 'registry'], report);
  for (const [rule, [fits, form]] of Object.entries(FORMS)) {
    const given = rules[rule as keyof DtoQueryRules];
    if (given !== undefined && !fits(given)) report(mappingMessages.needsOption(rule, form));
  }
}

export function settleRules(rules: DtoQueryRules, report: Report): SettledRules {
  const { filter: given = [], search = [], sort = [], paging = 'offset', defaultSort, nulls } = rules;
  const { max = USUAL_TAKE.max, default: usual = Math.min(USUAL_TAKE.default, max) } = rules.take ?? {};
  if (usual > max) report(nestMessages.takePastMax(usual, max));
  const own = [
    ...(search.length > 0 ? ['q' as const] : []),
    ...(sort.length > 0 ? ['sort' as const] : []),
    ...PAGING[paging],
  ];
  for (const name of Object.keys(rules.names ?? {}))
    if (!own.includes(name as OwnName)) report(nestMessages.noSuchParameter(name, own));
  const names = new Map(own.map((name) => [name, rules.names?.[name] ?? name]));
  const filter = isArray(given)
    ? (given as string[]).map((name) => [name, name] as const)
    : Object.entries(given as Record<string, string>);
  for (const name of repeatedIn([...names.values(), ...filter.map(([parameter]) => parameter)]))
    report(nestMessages.parameterTwice(name));
  for (const condition of repeatedIn([...new Map(filter).values()]))
    report(nestMessages.conditionTwice(condition));
  return { filter, search, sort, defaultSort, nulls, paging, take: { default: usual, max }, names };
}

function repeatedIn(names: readonly string[]): string[] {
  return names.filter((name, at) => names.indexOf(name) < at);
}
