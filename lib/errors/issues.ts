import { describe } from '../reflection/values.js';
import { suggest } from './suggest.js';

/** The kinds of fault that a body can have. The manual lists the `params` of each. */
export type IssueCode =
  | 'required'
  | 'not_null'
  | 'unknown_property'
  | 'read_only'
  | 'invalid_type'
  | 'invalid_text'
  | 'not_one_of'
  | 'too_long'
  | 'out_of_range'
  | 'too_many_digits'
  | 'too_many_decimals'
  | 'too_many_items'
  | 'too_deep'
  | 'media_type'
  | 'taken'
  | 'rule';

/** What is wrong with a value, wherever it stands. */
export interface Issue {
  readonly code: IssueCode;
  /** What a message needs, such as the `max` of `too_long`. */
  readonly params: Readonly<Record<string, unknown>>;
  /** In English, or as a rule of yours has worded it. */
  readonly message: string;
}

/** One fault of a body, as `formatIssue` gets it. */
export interface BodyIssue extends Issue {
  /** Such as `lines[2].quantity`. Empty for the body itself. */
  readonly path: string;
}

const LONGEST_NAME = 64;
/** A single-precision number can be as small as 1.5e-45. */
const DECIMALS_OF_A_FLOAT = 44;

function issue(code: IssueCode, message: string, params: Issue['params'] = {}): Issue {
  return { code, params, message };
}

function wrongType(what: string, value: unknown, params?: { expected: string }): Issue {
  return issue('invalid_type', `Expected ${what}, but got ${describe(value)}.`, params);
}

/** All that can be wrong with a body. No message quotes one of its values. */
export const issues = {
  required: (): Issue => issue('required', 'This is required.'),
  requiredBy: (other: string): Issue =>
    issue('required', `This is required when ${other} is sent.`, { sibling: other }),
  noEnvelope: (path: string): Issue =>
    issue('required', `Expected an object that has the body under "${path}".`, { envelope: path }),
  needsSubtype: (discriminator: string): Issue =>
    issue('required', `This differs from one subtype to another, so it needs "${discriminator}" beside it.`, {
      discriminator,
    }),
  notNull: (): Issue => issue('not_null', 'This cannot be null or empty.'),
  computed: (): Issue =>
    issue('read_only', 'This cannot be set on a new row, since the database computes it.'),
  unknown(name: string, known: readonly string[], what = 'property'): Issue {
    const hint = name.length > LONGEST_NAME ? '' : suggest(name, known);
    const suggestion = known.find((it) => hint.endsWith(` "${it}"?`));
    return issue('unknown_property', `There is no such ${what}.${hint}`, hint ? { suggestion } : {});
  },

  // The check adds `expected` to these three, from the schema of the value.
  expected: (what: string, value: unknown): Issue => wrongType(what, value),
  expectedForm: (what: string): Issue => issue('invalid_type', `Expected ${what}.`),
  unreadable: (why: string): Issue => issue('invalid_type', why),

  notAnObject: (value: unknown): Issue => wrongType('an object', value, { expected: 'object' }),
  notAMap: (value: unknown): Issue =>
    wrongType('an object of keys and values', value, { expected: 'object' }),
  notAnArray: (value: unknown): Issue => wrongType('an array', value, { expected: 'array' }),
  notFinite: (): Issue => issue('invalid_type', 'Expected a finite number.', { expected: 'number' }),
  brokenJson: (): Issue => issue('invalid_type', 'The text is not valid JSON.', { expected: 'json' }),
  unstorableText: (): Issue =>
    issue('invalid_text', 'The text has a NUL character or half of a surrogate pair.'),
  comma: (): Issue =>
    issue('invalid_text', 'The text cannot have a comma, which separates the items of this list.'),
  notOneOf: (values: readonly unknown[]): Issue =>
    issue('not_one_of', `Expected one of: ${values.join(', ')}.`, { values: [...values] }),
  tooLong: (max: number, unit: 'characters' | 'bytes'): Issue =>
    issue('too_long', `Expected at most ${max} ${unit}.`, { max, unit }),
  outOfRange(...bounds: [min: unknown, max: unknown]): Issue {
    // JSON, and so many a library for translation, cannot take a BigInt.
    const [min, max] = bounds.map((it) => (typeof it === 'bigint' ? String(it) : it));
    return issue('out_of_range', `Expected a value from ${String(min)} to ${String(max)}.`, { min, max });
  },
  tooManyDigits: (max: number): Issue =>
    issue('too_many_digits', `Expected at most ${max} digits before the point.`, { max }),
  tooManyDecimals: (max: number): Issue =>
    issue('too_many_decimals', `Expected at most ${max} digits after the point.`, { max }),
  tooSmall: (): Issue =>
    issue('too_many_decimals', 'The number is too near to zero to be stored.', { max: DECIMALS_OF_A_FLOAT }),
  tooManyItems: ({ message }: Error, max: number): Issue => issue('too_many_items', message, { max }),
  tooDeep: ({ message }: Error): Issue => issue('too_deep', message),
  tooManyInQuery: (what: 'values' | 'words', max: number): Issue =>
    issue('too_many_items', `Expected at most ${max} ${what}.`, { max }),
  repeated: (): Issue => issue('invalid_type', 'Expected one value, but the parameter is repeated.'),
  garbled: (): Issue => issue('invalid_text', 'The text has escapes that are not UTF-8.'),
  badCursor: (why: string): Issue => issue('invalid_type', why, { expected: 'cursor' }),
  mediaType: (type: string | undefined): Issue =>
    issue(
      'media_type',
      `The body could not be read ${type ? `as ${type}` : 'without a Content-Type'}.` +
        (type === 'application/json' ? '' : ' Send JSON as application/json.'),
      type ? { type } : {},
    ),
  taken: ({ message }: Error): Issue => issue('taken', message),
  ofSchema: (vendor: string, own: { readonly message: string } | undefined): Issue =>
    issue('rule', own?.message ?? 'Expected a valid value.', { vendor, issue: own }),
  ofDecorator: (message: string, name: string | undefined, constraints: readonly unknown[] = []): Issue =>
    issue('rule', message, { vendor: 'class-validator', name, constraints }),
};
