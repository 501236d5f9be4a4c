import { TransferError } from '../errors/geda.error.js';

/** The error of a built-in converter: why it cannot read a value, and which form it accepts. */
export function refusal(cause: string, accepted: string): TransferError {
  return new TransferError('INVALID_VALUE', `${cause}. Expected ${accepted}.`, {
    cause: new RangeError(cause),
  });
}
