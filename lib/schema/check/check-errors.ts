import type { Transfer } from '../../adapters/adapter.interfaces.js';
import { TransferError, type TransferIssue } from '../../errors/geda.error.js';
import { pathTo } from '../../errors/transfer-failure.js';
import { formatIssues } from '../../support/format-issues.js';
import type { DtoSupportOptions } from '../../support/support.options.js';
import type { CheckRun } from './check-run.js';

/** A check's faults, as the application words them. */
export function issuesOfRun(
  { faults }: CheckRun,
  formatIssue: DtoSupportOptions['formatIssue'],
  transfer: Transfer,
): TransferIssue[] {
  const found = faults.map((fault) => ({ ...fault, path: fault.path.reduce(pathTo, '') }));
  return formatIssues(found, formatIssue, transfer);
}

export function errorOfRun({ exceededLimit }: CheckRun, issues: readonly TransferIssue[]): TransferError {
  const [{ path, message }] = issues;
  return new TransferError(exceededLimit ? 'LIMIT_EXCEEDED' : 'INVALID_VALUE', message, {
    path,
    issues,
    direction: 'DTO_TO_ENTITY',
  });
}
