import { checkedPart, checkKey } from '../../entity-model/keys.js';
import { failures } from '../../errors/transfer-messages.js';
import { isObject, isRecordLike } from '../../reflection/values.js';
import type { Call } from '../runtime/call.js';
import { Fetcher } from '../runtime/fetcher.js';
import { after, gather, Pending } from '../runtime/pending.js';
import { readRelation } from '../runtime/read-path.js';
import { NestedReader } from './nested.pipe.js';
import type { Pipe } from './pipe.js';
import { relink } from './relink.js';

/** A nested DTO of which a write uses only the key, to fetch the entity. */
export class ParentPipe extends NestedReader<'parent'> implements Pipe<'parent'> {
  readonly fetcher = new Fetcher(this.field.lookup);

  write(value: unknown, _entity: object, holder: object, call: Call, fresh: boolean): unknown {
    const key = value === null ? null : this.storedKey(value, call);
    return after(key, (known) => relink(this.field, this.fetcher, known, holder, call, fresh));
  }

  collectKeys(value: unknown, call: Call): void {
    const key = this.storedKey(value, call);
    if (!(key instanceof Pending)) this.fetcher.keysAhead(call)?.add(key);
  }

  keyOfValue(value: unknown): unknown {
    return this.whole(this.sentParts(value));
  }

  keyOfEntity(entity: object, call: Call): unknown {
    const { path, lookup, keyFields } = this.field;
    const known = path.steps.length === 1 ? lookup.key().peek(path.steps[0].on(entity), entity) : undefined;
    return after(readRelation(path.steps, 0, entity, call), (parent) => {
      if (!isObject(parent)) return parent ?? known ?? parent;
      const parts = keyFields.map((name) => this.mapper.pipeNamed(name, parent).read(parent, call));
      return after(gather(parts, call), (arrived) => this.whole(arrived));
    });
  }

  private sentParts(value: unknown): unknown[] {
    if (!isRecordLike(value)) throw failures.notAnObject(value);
    return this.field.keyFields.map((name) => {
      const part = this.mapper.pipeNamed(name).field.onDto.read(value);
      if (part == null) throw failures.parentWithoutKey(name);
      return checkedPart(part);
    });
  }

  /** The key as the entity holds it, which differs where its field is converted. */
  private storedKey(value: unknown, call: Call): unknown {
    const { keyFields, lookup } = this.field;
    const parts = this.sentParts(value).map((part, index) => {
      if (keyFields.length === 1) checkKey(part);
      const pipe = this.mapper.pipeNamed(keyFields[index]);
      return pipe.storedForm ? pipe.storedForm(part, call) : part;
    });
    return after(gather(parts, call), (stored) => lookup.key().checked(this.whole(stored)));
  }

  private whole(parts: readonly unknown[]): unknown {
    const { paths } = this.field.lookup.key();
    return parts.length === 1 ? parts[0] : Object.fromEntries(paths.map((path, at) => [path, parts[at]]));
  }
}
