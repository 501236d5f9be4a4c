import type { Transfer } from '../adapters/adapter.interfaces.js';
import { abandon } from '../engine/runtime/pending.js';
import type { TransferIssue } from '../errors/geda.error.js';
import type { BodyIssue } from '../errors/issues.js';
import { usageErrors } from '../errors/usage-messages.js';
import { describe, isThenable } from '../reflection/values.js';
import type { DtoSupportOptions } from './support.options.js';

/** The issues as an error carries them, in the words of the application's `formatIssue`. */
export function formatIssues(
  found: readonly BodyIssue[],
  formatIssue: DtoSupportOptions['formatIssue'],
  transfer: Transfer,
): TransferIssue[] {
  return found.map((issue) => {
    const message: unknown = formatIssue?.(issue, transfer) ?? issue.message;
    if (typeof message === 'string') return { path: issue.path, message };
    if (isThenable(message)) abandon(message);
    throw usageErrors.badOption('What formatIssue gives', 'a text or undefined', describe(message));
  });
}
