import { abandon } from '../engine/runtime/pending.js';
import { usageErrors } from '../errors/usage-messages.js';
import { describe, isArray, isThenable } from '../reflection/values.js';
import type { DtoSupportOptions, TransferOptions } from './support.options.js';

export type GivenOptions = TransferOptions | string | null | undefined;

type PerCall = DtoSupportOptions['perCall'];

const MODES = ['patch', 'replace'];

/** A call's options, checked, with what `perCall` adds. */
export function callOptions(given: GivenOptions, perCall: PerCall): TransferOptions | undefined {
  const options = typeof given === 'string' ? { context: given } : (given ?? undefined);
  const isPlain = perCall === undefined && options?.groups === undefined && options?.mode === undefined;
  return isPlain ? options : completed(options ?? {}, perCall);
}

function completed(own: TransferOptions, perCall: PerCall): TransferOptions {
  const added = own.groups == null || own.locals == null ? perCall?.() : undefined;
  if (isThenable(added)) {
    abandon(added);
    throw usageErrors.badOption('What perCall gives', 'an object', 'a promise');
  }
  const groups: unknown = own.groups ?? added?.groups ?? [];
  // A text would pass for a list of groups, and 'administrator' would include 'admin'.
  if (!isArray(groups)) throw usageErrors.badOption('groups', 'an array of names', describe(groups));
  if (own.mode !== undefined && !MODES.includes(own.mode))
    throw usageErrors.unknownName('mode', own.mode, MODES);
  return { ...own, groups: [...groups] as string[], locals: own.locals ?? added?.locals ?? {} };
}
