import { mappingMessages } from '../../errors/mapping-messages.js';
import type { FieldPlan } from '../../plan/plan.js';
import { mistakeAt } from '../../plan/problems.js';
import { holdsOtherKey } from '../../plan/related-key.js';
import { isObject, isPlainObject } from '../../reflection/values.js';
import type { Call } from '../runtime/call.js';
import { Fetcher } from '../runtime/fetcher.js';
import { after, gather, Pending } from '../runtime/pending.js';
import { readRelation } from '../runtime/read-path.js';
import { Conversion } from './conversion.js';
import type { Pipe } from './pipe.js';
import { relink } from './relink.js';

/** The key of a related entity. A write fetches the entity and never changes it. */
export class ReferencePipe implements Pipe<'reference'> {
  readonly fetcher: Fetcher;
  private readonly conversion: Conversion;

  constructor(readonly field: FieldPlan<'reference'>) {
    this.fetcher = new Fetcher(field.lookup);
    this.conversion = new Conversion(field);
  }

  read(entity: object, call: Call): unknown {
    return after(this.ownerIn(entity, call), (owner) =>
      after(this.linkedKey(owner, call), (key) => this.toDto(key, call)),
    );
  }

  write(value: unknown, _entity: object, holder: object, call: Call, fresh: boolean): unknown {
    const key = value === null ? null : this.storedForm(value, call);
    return after(key, (known) => relink(this.field, this.fetcher, known, holder, call, fresh));
  }

  keyOfValue(value: unknown, call: Call): unknown {
    const checked = this.field.lookup.key().checked(value);
    return this.byPart(checked, call, (part) => this.conversion.respelt(part, call));
  }

  /** The checked key that the entity has. A user's converter may take any value for one. */
  storedForm(value: unknown, call: Call): unknown {
    const { lookup, converter, conversion } = this.field;
    const key = lookup.key();
    if (converter === undefined) return key.checked(value);
    const sent = conversion ? key.checked(value) : value;
    const stored = this.byPart(sent, call, (part) => this.conversion.storedForm(part, call));
    return after(stored, (converted) => key.checked(converted));
  }

  collectKeys(value: unknown, call: Call): void {
    const key = this.storedForm(value, call);
    if (!(key instanceof Pending)) this.fetcher.keysAhead(call)?.add(key);
  }

  /** What has the last step of the path. */
  protected ownerIn(entity: object, call: Call): unknown {
    const { steps } = this.field.path;
    return steps.length === 1 ? entity : readRelation(steps.slice(0, -1), 0, entity, call);
  }

  /** The key that the last step of the path links an object to, as the entity has it. */
  protected linkedKey(owner: unknown, call: Call): unknown {
    const { path, lookup, where } = this.field;
    const last = path.steps.length - 1;
    if (isObject(owner)) {
      const key = lookup.key();
      const property = path.steps[last].on(owner);
      if (holdsOtherKey(property.orm, key) && property.get(owner) != null)
        throw mistakeAt(where, mappingMessages.keyNotHeld(property.name, key.paths.join(', ')));
      const known = key.peek(property, owner);
      if (known !== undefined) return known;
    }
    return after(readRelation(path.steps, last, owner, call), (related) => this.keyOf(related));
  }

  /** A relation that holds a bare key gives that key. */
  protected keyOf(related: unknown): unknown {
    return isObject(related) ? this.field.lookup.key().of(related) : related;
  }

  protected toDto(key: unknown, call: Call): unknown {
    return this.byPart(key, call, (part) => this.conversion.toDto(part, call));
  }

  /** `types` converts each part of a composite key, whereas a converter gets it whole. */
  private byPart(key: unknown, call: Call, convert: (part: unknown) => unknown): unknown {
    const { paths } = this.field.lookup.key();
    if (paths.length === 1 || !this.field.conversion || !isPlainObject(key)) return convert(key);
    const parts = paths.map((path) => convert(key[path]));
    return after(gather(parts, call), (all) => Object.fromEntries(paths.map((path, at) => [path, all[at]])));
  }
}
