import { faults } from '../errors/faults.js';
import { isObject, isRecordLike } from '../reflection/values.js';
import { Fetcher } from './lookups.js';
import { NestedReader } from './nested.pipe.js';
import { peek, readRelation } from './paths.js';
import { after } from './pending.js';
import type { Pipe } from './pipe.js';
import { relink } from './relink.js';
import type { Run } from './run.js';

/** A nested DTO of which a write uses only the key, to fetch the entity. */
export class ParentPipe extends NestedReader<'parent'> implements Pipe<'parent'> {
  private readonly fetcher = new Fetcher(this.step.lookup);

  write(value: unknown, _entity: object, holder: object, run: Run, fresh: boolean): unknown {
    const fetched = value === null ? null : this.fetcher.fetch(this.keyOfValue(value), run);
    return relink(this.step, fetched, (parent) => this.keyOfParent(parent, run), holder, run, fresh);
  }

  announce(value: unknown, run: Run): void {
    this.fetcher.announce(this.keyOfValue(value), run);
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

  private keyOfParent(parent: object, run: Run): unknown {
    return this.route.pipeNamed(this.step.key, parent).read(parent, run);
  }
}
