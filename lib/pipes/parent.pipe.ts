import { checkedPart, checkKey } from '../entity-model/keys.js';
import { faults } from '../errors/faults.js';
import { isObject, isRecordLike } from '../reflection/values.js';
import { Fetcher } from './lookups.js';
import { NestedReader } from './nested.pipe.js';
import { readRelation } from './paths.js';
import { after, gather, Pending } from './pending.js';
import type { Pipe } from './pipe.js';
import { relink } from './relink.js';
import type { Run } from './run.js';

/** A nested DTO of which a write uses only the key, to fetch the entity. */
export class ParentPipe extends NestedReader<'parent'> implements Pipe<'parent'> {
  private readonly fetcher = new Fetcher(this.step.lookup);

  write(value: unknown, _entity: object, holder: object, run: Run, fresh: boolean): unknown {
    const key = value === null ? null : this.storedKey(value, run);
    return after(key, (known) => relink(this.step, this.fetcher, known, holder, run, fresh));
  }

  announce(value: unknown, run: Run): void {
    const key = this.storedKey(value, run);
    if (!(key instanceof Pending)) this.fetcher.announce(key, run);
  }

  keyOfValue(value: unknown): unknown {
    return this.whole(this.sentParts(value));
  }

  keyOfEntity(entity: object, run: Run): unknown {
    const { path, lookup, keyFields } = this.step;
    const known = path.hops.length === 1 ? lookup.key().peek(path.hops[0].on(entity), entity) : undefined;
    return after(readRelation(path.hops, 0, entity, run), (parent) => {
      if (!isObject(parent)) return parent ?? known ?? parent;
      const parts = keyFields.map((name) => this.route.pipeNamed(name, parent).read(parent, run));
      return after(gather(parts, run), (arrived) => this.whole(arrived));
    });
  }

  private sentParts(value: unknown): unknown[] {
    if (!isRecordLike(value)) throw faults.notAnObject(value);
    return this.step.keyFields.map((name) => {
      const part = this.route.pipeNamed(name).step.field.read(value);
      if (part == null) throw faults.parentWithoutKey(name);
      return checkedPart(part);
    });
  }

  /** The key as the entity holds it, which differs where its field is converted. */
  private storedKey(value: unknown, run: Run): unknown {
    const { keyFields, lookup } = this.step;
    const parts = this.sentParts(value).map((part, index) => {
      if (keyFields.length === 1) checkKey(part);
      const pipe = this.route.pipeNamed(keyFields[index]);
      return pipe.storedForm ? pipe.storedForm(part, run) : part;
    });
    return after(gather(parts, run), (stored) => lookup.key().checked(this.whole(stored)));
  }

  private whole(parts: readonly unknown[]): unknown {
    const { paths } = this.step.lookup.key();
    return parts.length === 1 ? parts[0] : Object.fromEntries(paths.map((path, at) => [path, parts[at]]));
  }
}
