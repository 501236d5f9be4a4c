import { sameKey } from '../../entity-model/keys.js';
import { failures } from '../../errors/transfer-messages.js';
import { sameValue } from '../../reflection/equality.js';
import type { Call } from '../runtime/call.js';
import { after } from '../runtime/pending.js';
import { requireLoaded } from '../runtime/read-path.js';
import { ValuePipe } from './value.pipe.js';

/** A version is read as any value is. A write only compares it, in the form that the sender was given. */
export class VersionPipe extends ValuePipe {
  override write(sent: unknown, entity: object, _holder: object, call: Call, fresh: boolean): unknown {
    if (fresh || call.onlyCreates || (sent === null && this.field.version !== 'required')) return undefined;
    return after(this.read(entity, call), (stored) => {
      if (stored === undefined) requireLoaded(this.field.path.steps, entity);
      if (sent === null && stored != null) throw failures.noVersion();
      const version = this.conversion.respelt(sent, call);
      if (sent !== null && !sameKey(stored, version) && !sameValue(stored, version))
        throw failures.staleVersion();
    });
  }
}
