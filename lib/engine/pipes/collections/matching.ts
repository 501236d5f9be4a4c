import type { DtoToEntityMatcher } from '../../../adapters/adapter.interfaces.js';
import { KeyIndex, KeySet } from '../../../entity-model/key-index.js';
import { mappingMessages } from '../../../errors/mapping-messages.js';
import { type Segment, within } from '../../../errors/transfer-failure.js';
import { failures } from '../../../errors/transfer-messages.js';
import { mistakeAt } from '../../../plan/problems.js';
import { isArray, isObject, isThenable } from '../../../reflection/values.js';
import type { Call } from '../../runtime/call.js';
import { abandon } from '../../runtime/pending.js';

/** For each incoming item, the index of the stored item that it stands for, or `NEW`. */
export type Matches = readonly number[];

export const NEW = -1;

export interface MatchRules {
  readonly where: string;
  readonly rejectUnknown: boolean;
  /** The incoming items' places in an error's path, where those are not their indexes. */
  readonly segments: readonly Segment[] | undefined;
}

/** An incoming item with no key is new. So is one with the empty key of a form's new row, unless a stored item has that. */
export function matchByKey(
  incoming: readonly unknown[],
  stored: readonly unknown[],
  rules: MatchRules,
): Matches {
  const index = new KeyIndex(stored);
  const matches = new Array<number>(incoming.length);
  // Matches that ascend are distinct, so these are needed only once they stop doing that, or a key is unknown.
  let taken: number[] | undefined;
  let added: KeySet | undefined;
  let highest = NEW;
  for (let position = 0; position < incoming.length; position++) {
    const key = incoming[position];
    const match = (matches[position] = key == null ? NEW : index.indexOf(key));
    if (match > highest && taken === undefined) highest = match;
    else if (key != null && (match !== NEW || !isBlank(key))) {
      const twice =
        match === NEW
          ? (added ??= new KeySet()).keys.length > added.add(key)
          : (taken ??= marked(matches, position, stored.length))[match]++ > 0;
      if (!twice && (match !== NEW || !rules.rejectUnknown)) continue;
      throw within(
        twice ? failures.duplicateKey(key) : failures.unknownKey(key),
        rules.segments?.[position] ?? position,
      );
    }
  }
  return matches;
}

function isBlank(key: unknown): boolean {
  return key === '' || (isArray(key) && key.every((part) => (part ?? '') === ''));
}

function marked(matches: Matches, count: number, length: number): number[] {
  const taken = new Array<number>(length).fill(0);
  for (let index = 0; index < count; index++) if (matches[index] !== NEW) taken[matches[index]] = 1;
  return taken;
}

/** Tries the free items first, from the earliest on, so that items in stored order cost one comparison each. */
export function matchByMatcher(
  matcher: DtoToEntityMatcher,
  incoming: readonly unknown[],
  stored: readonly unknown[],
  rules: MatchRules,
  call: Call,
): Matches {
  const { shared, transfer } = call;
  const { maxComparisons } = call.environment.limits;
  const taken = new Uint8Array(stored.length);
  let firstFree = 0;

  const find = (item: unknown, from: number, state: number): number => {
    for (let index = from; index < stored.length; index++) {
      if (taken[index] !== state || stored[index] == null) continue;
      if (++shared.comparisons > maxComparisons) throw failures.tooManyComparisons(maxComparisons);
      if (isYes(matcher.match(item, stored[index], transfer), 'matcher', rules.where)) return index;
    }
    return NEW;
  };

  return incoming.map((item, position) => {
    try {
      const match = find(item, firstFree, 0);
      if (match === NEW && find(item, 0, 1) !== NEW) throw failures.duplicateMatch();
      if (match === NEW && rules.rejectUnknown) throw failures.unknownMatch();
      if (match !== NEW) taken[match] = 1;
      while (taken[firstFree] === 1) firstFree++;
      return match;
    } catch (error) {
      throw within(error, rules.segments?.[position] ?? position);
    }
  });
}

/** Reads the answer of a user's predicate. A promise is refused, since it would always count as yes. */
export function isYes(answer: unknown, role: 'matcher' | 'filter', where: string): boolean {
  if (!isThenable(answer)) return Boolean(answer);
  abandon(answer);
  throw mistakeAt(where, mappingMessages.asyncPredicate(role));
}

/** The stored entities that nothing was matched to, of those that `shown` leaves in. */
export function unmatched(
  stored: readonly unknown[],
  matches: Matches,
  shown?: readonly boolean[],
): object[] {
  const left = stored.slice();
  for (const match of matches) if (match !== NEW) left[match] = undefined;
  return left.filter((item, index) => isObject(item) && shown?.[index] !== false) as object[];
}

/** The incoming items that matched nothing. */
export function newOnes<T>(incoming: readonly T[], matches: Matches): T[] {
  return incoming.filter((_, index) => (matches[index] ?? NEW) === NEW);
}
