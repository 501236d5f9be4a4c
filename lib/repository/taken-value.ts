import { keyPartIn, textOfKey } from '../entity-model/keys.js';
import { rowPropertiesOf, type RowProperty } from '../entity-model/row-properties.js';
import { TransferError } from '../errors/geda.error.js';
import { issues } from '../errors/issues.js';
import { rowFailures } from '../errors/row-messages.js';
import type { RowWrite } from '../orm/changes/row-changes.js';
import { wordsOf } from '../orm/connection/database-errors.js';
import { matchesFor } from '../orm/query/value-matches.js';
import type { Fields } from '../reflection/classes.js';
import { chainOf } from '../reflection/error-chain.js';
import { groupBy } from '../reflection/lists.js';
import { toArray } from '../reflection/values.js';
import { formatIssues } from '../support/format-issues.js';
import type { Operation, Saving } from './operation.js';

/** What a database tells of a unique constraint. None tells all of it. */
interface Clues {
  readonly table: string | undefined;
  /** The columns, or else the words in the constraint's name. */
  readonly names: readonly string[];
  /** The values, with a dash between them. */
  readonly entry: string | undefined;
}

/** A row that changes, with its members that the constraint is about. */
interface Suspect {
  readonly row: RowWrite;
  readonly members: readonly RowProperty[];
}

/** Each further one would take a query. */
const MOST_SUSPECTS_ASKED = 50;

/** The `CONFLICT` for a unique constraint, with the fields of the body that have the value which is taken. */
export async function takenValueError(
  cause: unknown,
  { changes, record }: Saving,
  operation: Operation,
): Promise<Error> {
  const clues = cluesIn(cause);
  const all = [...changes.rows.values()].map((row) => ({ row, members: membersNamed(row, clues) }));
  const culprit = await culpritAmong(all, clues, operation);
  const origins = culprit?.members.map(({ path }) => record.originOf(culprit.row, path)) ?? [];
  const sent = origins.filter(({ isSent }) => isSent);
  const places = sent.length > 0 ? sent : origins.slice(0, 1).map(({ dto }) => ({ dto }));
  const failure = rowFailures.notUnique(cause);
  const paths = [...new Set(places.map((place) => record.pathOf(place)))];
  const found = paths.map((path) => ({ ...issues.taken(failure), path }));
  const worded = formatIssues(found, operation.support.formatIssue, operation.transfer);
  const details = worded.length > 0 && { path: worded[0].path, issues: worded };
  const message = worded.at(0)?.message ?? failure.message;
  return new TransferError(failure.code, message, { cause, direction: 'DTO_TO_ENTITY', ...details });
}

function cluesIn(error: unknown): Clues {
  const [chain, words] = [chainOf(error), wordsOf(error)];
  const said = (pattern: RegExp): string[] => words.map((text) => pattern.exec(text)).findLast(Boolean) ?? [];
  const first = (valueIn: (link: Fields) => unknown): string | undefined =>
    chain.map((link) => toArray((valueIn(link) ?? []) as string[]).join()).find(Boolean);
  const [, columns, values] = /\((.+?)\)=\((.*)\)/s.exec(first(({ detail }) => detail) ?? '') ?? [];
  const [, entry, index] = said(/Duplicate entry '(.*)' for key '(.*)'/s);
  const [, listed, table] = said(/UNIQUE constraint failed: ((\w+)\..*|.*)/);
  const [, constraint] = said(/unique constraint "(.*)"/);
  const names =
    columns ??
    listed ??
    first((link) => (link.constraint as Fields | undefined)?.fields) ??
    index ??
    constraint ??
    '';
  return {
    table: first((link) => link.table) ?? table,
    names: (names.match(/\w+/g) ?? [])
      .flatMap((name) => ((columns ?? listed) ? name : [name, ...name.split('_')]))
      .map(bare),
    entry: entry ?? values?.replaceAll(', ', '-'),
  };
}

/** An ORM may spell a column's name in another case than its property's. */
function bare(name: string): string {
  return name.replaceAll('_', '').toLowerCase();
}

function membersNamed(row: RowWrite, { table, names, entry }: Clues): RowProperty[] {
  const { model } = row;
  if (table !== undefined && !model.table.endsWith(table)) return [];
  const { byPath } = rowPropertiesOf(model);
  const all = [...byPath.values()].filter(({ property }) => property.databaseNames?.length);
  const isEntry = (members: readonly RowProperty[]): boolean => entryOf({ row, members }) === entry;
  const keys = model.uniqueKeys.map((key) => key.flatMap((path) => byPath.get(path) ?? []));
  const isNamed = ({ property, enclosing }: RowProperty): boolean =>
    property.databaseNames?.some((own) =>
      names.some((name) => (enclosing.length > 0 ? name.endsWith(bare(own)) : name === bare(own))),
    ) === true;
  const named = all.filter(isNamed);
  // MySQL tells only the values, and the name of an index.
  if (table === undefined && entry !== undefined)
    return keys.find(isEntry) ?? (named.length > 0 ? named : all.filter((member) => isEntry([member])));
  if (named.length > 0) return named;
  // Prisma tells only the constraint's name, which need not hold those of its columns.
  const written = keys.slice(1).filter((members) => isWritten({ row, members }));
  return names.includes('pkey') ? keys[0] : written.length === 1 ? written[0] : [];
}

function isWritten({ row, members }: Suspect): boolean {
  return members.some((member) => row.columns.has(member as never) || row.links.has(member as never));
}

function valuesOf({ row, members }: Suspect): unknown[] {
  return members.map((member) => {
    const target = row.links.get(member as never);
    const { property, path } = member;
    if (property.kind !== 'relation' || !target) return keyPartIn(row.entity, row.model, path);
    return keyPartIn(target, property.related(), property.foreignKey?.[0] as string);
  });
}

/** A foreign key may be there as a column and as a relation. */
function entryOf(suspect: Suspect): string {
  const values = valuesOf(suspect);
  const byColumn = new Map(
    suspect.members.map(({ property }, at) => [property.databaseNames?.[0], values[at]]),
  );
  return [...byColumn.values()].map(textOfKey).join('-');
}

async function culpritAmong(
  all: readonly Suspect[],
  { entry }: Clues,
  operation: Operation,
): Promise<Suspect | undefined> {
  const suspects = all.filter(isWritten);
  if (suspects.length < 2) return suspects.at(0);
  const twins = [...groupBy(all, (it) => `${it.row.model.table} ${entryOf(it)}`).values()].filter(
    (same) => same.length > 1,
  );
  const known = suspects.findLast((it) => entryOf(it) === entry) ?? twins.flat().findLast(isWritten);
  if (known !== undefined) return known;
  for (const suspect of suspects.slice(0, MOST_SUSPECTS_ASKED))
    if (await isTaken(suspect, operation)) return suspect;
  return undefined;
}

async function isTaken(suspect: Suspect, { resource, transaction }: Operation): Promise<boolean> {
  const [{ model }, values] = [suspect.row, valuesOf(suspect)];
  if (values.some((value) => value == null)) return false;
  try {
    const matches = matchesFor(
      model,
      suspect.members.map(({ path }, at) => [path, values[at]]),
    );
    return (
      !!matches &&
      (await resource.transactions.read(transaction, ({ session }) =>
        session.count(model, { matches, withHidden: true }),
      )) > 0
    );
  } catch {
    // PostgreSQL answers nothing more in a caller's transaction that has failed.
    return false;
  }
}
