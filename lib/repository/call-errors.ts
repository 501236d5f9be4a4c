import { type ColumnModel, type EntityModel, keyColumnAt } from '../entity-model/entity-model.js';
import { GedaError, TransferError } from '../errors/geda.error.js';
import { ormErrors } from '../errors/orm-messages.js';
import { hookReasons, rowFailures } from '../errors/row-messages.js';
import { toGedaError } from '../errors/transfer-failure.js';
import type { RowChanges } from '../orm/changes/row-changes.js';
import { unfilledMembers } from '../orm/changes/row-rules.js';
import { refusalIn } from '../orm/connection/database-errors.js';
import { refusedHookColumn } from '../orm/hooks/refused-column.js';
import type { Operation, Saving } from './operation.js';
import { takenValueError } from './taken-value.js';

/** What a call throws for an error from anywhere in its transaction, the commit included. */
export async function errorOfCall(error: unknown, operation: Operation): Promise<unknown> {
  const { saving, hookError, takesValues, resource } = operation;
  // A converter's or a retriever's error comes wrapped.
  const isWrapped = error instanceof TransferError && error.code === 'ADAPTER_FAILED';
  const refusal = error instanceof GedaError && !isWrapped ? undefined : refusalIn(error);
  if (refusal === 'collided') return toGedaError(rowFailures.collided(isWrapped ? error.cause : error), true);
  if (isWrapped || error === hookError) return error;
  if (refusal === undefined)
    return (saving && !(error instanceof GedaError) && refusedByConversion(error, saving)) || error;
  if (!takesValues && !(refusal === 'refusedValue' && hasParsedKey(resource.model))) return error;
  if (refusal === 'notUnique' && saving) return takenValueError(error, saving, operation);
  const culprit =
    saving &&
    (refusal === 'refusedValue' || refusal === 'noValue') &&
    refusedHookColumn(error, saving.changes, saving.record);
  if (culprit) return Object.assign(ormErrors.hookValue(culprit, hookReasons.refused), { cause: error });
  if (refusal !== 'noValue') return toGedaError(rowFailures[refusal](error), true);
  const unfilled = saving ? unfilledColumnsIn(saving.changes) : [];
  return unfilled.length === 0
    ? error
    : Object.assign(ormErrors.unfilledColumns(resource.ref.where, unfilled), { cause: error });
}

/** Only the database can judge some keys, such as an address, or a text that its character set may lack. */
function hasParsedKey(model: EntityModel): boolean {
  return model.primaryKey.some((path) => keyColumnAt(model, path)?.type !== 'integer');
}

/** A column's own conversion runs inside the ORM, whose error does not say which value it was given. */
function refusedByConversion(error: unknown, { changes, record }: Saving): Error | undefined {
  for (const row of changes.rows.values())
    for (const [{ property, path }, value] of row.columns) {
      const origin = record.originOf(row, path);
      if (origin.isSent && property.kind === 'column' && value !== null && !converts(property, value))
        return record.refusal(rowFailures.refusedValue(error), origin);
    }
  return undefined;
}

function converts({ toDatabase }: ColumnModel, value: unknown): boolean {
  try {
    return (toDatabase?.(value), true);
  } catch {
    return false;
  }
}

function unfilledColumnsIn({ rows }: RowChanges): string[] {
  const unfilled = [...rows.values()].flatMap((row) =>
    (row.stored ? [] : unfilledMembers(row))
      .filter(({ property }) => property.kind !== 'relation' || !property.foreignKeyColumns)
      .map(({ path }) => `${row.model.name}.${path}`),
  );
  return [...new Set(unfilled)];
}
