import { faults } from '../errors/faults.js';
import { isObject, isRecordLike } from '../reflection/values.js';
import { checkKey } from './keys.js';
import { Fetcher } from './lookups.js';
import { NestedReader } from './nested.pipe.js';
import { peek, readRelation } from './paths.js';
import { after, Pending } from './pending.js';
import type { Pipe } from './pipe.js';
import { relink } from './relink.js';
import type { Run } from './run.js';
import { ValuePipe } from './value.pipe.js';

/** A nested DTO of which a write uses only the key, to fetch the entity. */
export class ParentPipe extends NestedReader<'parent'> implements Pipe<'parent'> {
  private readonly fetcher = new Fetcher(this.step.lookup);

  write(value: unknown, _entity: object, holder: object, run: Run, fresh: boolean): unknown {
    const fetched =
      value === null ? null : after(this.storedKey(value, run), (key) => this.fetcher.fetch(key, run));
    return relink(this.step, fetched, (parent) => this.keyOfParent(parent, run), holder, run, fresh);
  }

  announce(value: unknown, run: Run): void {
    const key = this.storedKey(value, run);
    if (!(key instanceof Pending)) this.fetcher.announce(key, run);
  }

  keyOfValue(value: unknown): unknown {
    if (!isRecordLike(value)) throw faults.notAnObject(value);
    const key = this.route.pipeNamed(this.step.key).step.field.read(value);
    if (key == null) throw faults.parentWithoutKey(this.step.key);
    return key;
  }

  keyOfEntity(entity: object, run: Run): unknown {
    const { hops } = this.step.path;
    const key = this.route.pipeNamed(this.step.key).step;
    const known = hops.length === 1 ? peek([...hops, ...key.path.hops], 0, entity) : undefined;
    const parent = readRelation(hops, 0, entity, run);
    return after(parent, (found) => (isObject(found) ? this.keyOfParent(found, run) : (found ?? known)));
  }

  /** The key as the entity holds it, which differs where its field is converted. */
  private storedKey(value: unknown, run: Run): unknown {
    const key = this.keyOfValue(value);
    checkKey(key);
    const pipe = this.route.pipeNamed(this.step.key);
    return pipe instanceof ValuePipe ? pipe.storedForm(key, run) : key;
  }

  private keyOfParent(parent: object, run: Run): unknown {
    return this.route.pipeNamed(this.step.key, parent).read(parent, run);
  }
}
