import { isFillable, itemsOf, replaceItems } from '../../engine/runtime/containers.js';
import { nestMessages } from '../../errors/nest-messages.js';
import { toGedaError } from '../../errors/transfer-failure.js';
import { failures } from '../../errors/transfer-messages.js';
import { usageErrors } from '../../errors/usage-messages.js';
import { mistakeAt } from '../../plan/problems.js';
import { classOf, isClass, nameOf } from '../../reflection/classes.js';
import { describe, isArray, isCollection, isObject } from '../../reflection/values.js';
import { callOptions } from '../../support/call-options.js';
import { DtoSupport } from '../../support/dto-support.js';
import type { Declaration, NamedClass } from './declaration.js';
import { partOf, withPart } from './result-part.js';
import { Direction } from './transferable.options.js';
import { andThen, type Caller, ValueTransfer } from './value-transfer.js';

export const SKIPPED = Symbol('skipped');

/** What one declaration does around its method. With `async`, any result may be a promise. */
export class MethodTransfer {
  readonly hasBefore: boolean;
  readonly hasAfter: boolean;
  private readonly inbound: ValueTransfer | undefined;
  readonly outbound: ValueTransfer | undefined;
  /** Whether all that it does is to convert the whole result. */
  readonly onlyReturns: boolean;

  constructor(
    private readonly declaration: Declaration,
    private readonly support: DtoSupport,
    caller?: Caller,
  ) {
    const { before, after, returns, filter } = declaration;
    const transfer = (direction: Direction): ValueTransfer =>
      new ValueTransfer(support, declaration, direction, declaration.targetOf(direction), filter, caller);
    this.inbound = before && transfer(before);
    this.outbound = after && transfer(after);
    if (returns) {
      const applies = filter?.type && returns.type && returns.type.prototype instanceof filter.type;
      this.outbound = new ValueTransfer(
        support,
        declaration,
        Direction.ENTITY_TO_DTO,
        returns,
        applies ? filter : undefined,
        caller,
      );
    }
    this.hasBefore = this.inbound !== undefined;
    this.hasAfter = this.outbound !== undefined;
    this.onlyReturns = this.hasAfter && !this.hasBefore && declaration.resultPath === undefined;
  }

  /** The same for one stream, whose values may arrive while another request is running. */
  forStream(): MethodTransfer {
    if (!(this.support instanceof DtoSupport) || this.support.perCall === undefined) return this;
    return new MethodTransfer(this.declaration, this.support, callOptions({}, this.support.perCall));
  }

  /** Gives `SKIPPED` where a listener has handled a failure, which leaves the method with nothing to work on. */
  before(args: unknown[], async: boolean): unknown {
    const { inbound } = this;
    const { argument } = this.declaration;
    if (inbound === undefined) return undefined;
    if (argument === undefined) return this.fillPair(inbound, args, async);
    if (inbound.writes) checkShape(args[argument], this.declaration.parameterTypes[argument]);
    if (args[argument] == null) return undefined;
    return andThen(inbound.convert(args[argument], async), async, (converted) =>
      converted === null ? SKIPPED : void (args[argument] = converted),
    );
  }

  /** `args` is undefined for a value of an Observable, where a null is just a value. */
  after(result: unknown, args: unknown[] | undefined, async: boolean): unknown {
    const { outbound } = this;
    const { resultPath, returns } = this.declaration;
    if (outbound === undefined) return result;
    if (result == null)
      return returns || args === undefined ? result : this.fromArguments(outbound, result, args, async);
    if (resultPath) return this.convertPart(outbound, result, resultPath, async);
    if (returns || isObject(result)) return outbound.convert(result, async);
    // A count or a flag is no DTO, so the method is one that leaves its outcome in the pair.
    return args && this.leavesPair(args) ? this.fillAfter(outbound, result, args, async) : result;
  }

  private leavesPair(args: unknown[]): boolean {
    const { before, argument } = this.declaration;
    return before ? argument === undefined : this.isPair(args);
  }

  private fillAfter(outbound: ValueTransfer, result: unknown, args: unknown[], async: boolean): unknown {
    return andThen(this.fillPair(outbound, args, async, this.hasBefore), async, () => result);
  }

  /** GeDA's two forms for a method that returns nothing. */
  private fromArguments(
    outbound: ValueTransfer,
    result: null | undefined,
    args: unknown[],
    async: boolean,
  ): unknown {
    const { before, argument, dto, filter, entity } = this.declaration;
    const filledPair = before !== undefined && argument === undefined;
    if (result === undefined && this.leavesPair(args)) return this.fillAfter(outbound, result, args, async);
    if (filledPair) return outbound.convert(args[outbound.writes ? 0 : 1], async);
    const source = outbound.writes ? (filter ?? dto) : entity;
    return !before && source?.type && args[0] instanceof source.type
      ? outbound.convert(args[0], async)
      : result;
  }

  private isPair([first, second]: unknown[]): boolean {
    const { options, dto, filter, entity } = this.declaration;
    if (options.pair !== undefined) return options.pair;
    if (isCollection(first) && isCollection(second)) {
      return (
        [...first].every((item) => isA(item, filter ?? dto)) && [...second].every((item) => isA(item, entity))
      );
    }
    return isA(first, filter ?? dto) && isA(second, entity);
  }

  private convertPart(
    outbound: ValueTransfer,
    holder: unknown,
    path: readonly string[],
    async: boolean,
  ): unknown {
    if (holder == null || path.length === 0) return holder == null ? holder : outbound.convert(holder, async);
    const [step, ...rest] = path;
    const old = partOf(holder, step, this.declaration.where);
    return andThen(this.convertPart(outbound, old, rest, async), async, (part) =>
      withPart(holder, step, old, part),
    );
  }

  /** Fills one half of `(dto, entity)` from the other, or creates it. `again` lets it replace what `before` used. */
  private fillPair(transfer: ValueTransfer, args: unknown[], async: boolean, again = false): unknown {
    const [from, to] = transfer.writes ? [0, 1] : [1, 0];
    const [source, target] = [args[from], args[to]];
    if (isCollection(source) && isCollection(target) && transfer.isBatch(source)) {
      if (!isFillable(target) || (itemsOf(target).length > 0 && !again)) throw usageErrors.targetNotEmpty();
      return andThen(transfer.convert(source, async), async, (items) => replaceItems(target, itemsOf(items)));
    }
    if (target != null && !transfer.canFill(target)) {
      const found = isObject(target) ? `an instance of ${nameOf(classOf(target))}` : describe(target);
      throw mistakeAt(this.declaration.where, nestMessages.notATarget(to, found, from));
    }
    const filled = target == null ? transfer.convert(source, async) : transfer.fill(source, target, async);
    return andThen(filled, async, (result) => {
      args[to] = result ?? target;
      return result === null && source != null ? SKIPPED : undefined;
    });
  }
}

function isA(value: unknown, named: NamedClass | undefined): boolean {
  return isObject(value) && (named?.type === undefined || value instanceof named.type);
}

/** Where the parameter's type is known, a list sent in place of one object, or the reverse, is refused. */
function checkShape(value: unknown, declared: unknown): void {
  if (value == null || !isClass(declared) || declared === Object) return;
  const wantsList = Symbol.iterator in declared.prototype;
  if (wantsList && !isCollection(value)) throw toGedaError(failures.notACollection(value), true);
  if (!wantsList && isArray(value)) throw toGedaError(failures.notAnObject(value), true);
}
