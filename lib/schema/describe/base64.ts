import { parseBase64, toBase64 } from '../../adapters/bytes.js';
import { issues } from '../../errors/issues.js';
import { Refusal, type ScalarShape } from '../shape.js';
import { parsed, scalar } from './scalars.js';

/** Bytes as text. The copy has them as a read spells them. */
export function base64(maxBytes = Infinity): ScalarShape {
  return scalar<string>(
    {
      type: 'string',
      format: 'byte',
      maxLength: maxBytes === Infinity ? undefined : 4 * Math.ceil(maxBytes / 3),
    },
    (value) => {
      const bytes = parsed(parseBase64, value);
      return bytes instanceof Refusal ? bytes : toBase64(bytes);
    },
    (text) => (Buffer.byteLength(text, 'base64') > maxBytes ? issues.tooLong(maxBytes, 'bytes') : undefined),
  );
}
