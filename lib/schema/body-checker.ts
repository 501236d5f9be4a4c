import type { Transfer } from '../adapters/adapter.interfaces.js';
import type { MapperCache } from '../assembler/mapper-cache.js';
import type { Registry } from '../dsl/registry.interfaces.js';
import { transferFor } from '../engine/runtime/call.js';
import type { TransferIssue } from '../errors/geda.error.js';
import { issues } from '../errors/issues.js';
import { isStackOverflow, tooDeepForStack } from '../errors/transfer-failure.js';
import { usageErrors } from '../errors/usage-messages.js';
import { getOrCreate } from '../reflection/caches.js';
import type { Class } from '../reflection/classes.js';
import { callOptions } from '../support/call-options.js';
import type { DtoSupport } from '../support/dto-support.js';
import { errorOfRun, issuesOfRun } from './check/check-errors.js';
import { type Check, CheckRun, Later } from './check/check-run.js';
import { checkOf } from './check/checks.js';
import { readForm } from './check/read-form.js';
import { MappingDescriber } from './describe/describe-mapping.js';
import { Refusal, type SchemaMode, type Shape } from './shape.js';

/** Picks a DTO's mapping. */
export interface MappingChoice {
  /** Default: the entity that the DTO is bound to. */
  readonly entity?: Class | string | undefined;
  readonly registry?: Registry | string | undefined;
}

export interface CheckOptions {
  /** Default: those of the support's `perCall`. */
  readonly groups?: readonly string[] | undefined;
  /** For `formatIssue`. Default: one with the `locals` of `perCall`. */
  readonly transfer?: Transfer | undefined;
  readonly isForm?: boolean;
}

/** How a check ended. With issues, there is no value. */
export interface Checked {
  readonly value: unknown;
  readonly run: CheckRun;
  /** One for each of the run's faults. */
  readonly issues: readonly TransferIssue[];
}

const MODES = ['create', 'patch', 'replace', 'response'];

const describers = new WeakMap<MapperCache, MappingDescriber>();

/** Checks one kind of body for one DTO. It follows the support's registries as they change. */
export class BodyChecker {
  private known: { readonly cache: MapperCache; readonly shape: Shape; check?: Check } | undefined =
    undefined;

  /** With `isList`, the body is an array of them. `given` are the entity's properties that a new row gets from elsewhere. */
  constructor(
    private readonly support: DtoSupport,
    private readonly dto: Class | string,
    private readonly mode: SchemaMode,
    private readonly choice: MappingChoice & { readonly isList?: boolean },
    private readonly given: readonly string[] = [],
  ) {
    if (!MODES.includes(mode)) throw usageErrors.unknownName('mode', String(mode), MODES);
  }

  get shape(): Shape {
    return this.current().shape;
  }

  /** Throws the mistakes in the mapping, or in the DTOs below it. */
  prepare(): Check {
    const known = this.current();
    return (known.check ??= checkOf(known.shape));
  }

  /** Gives a promise only if a rule has. A `Refusal` stands for a body that could not be read. */
  check(body: unknown, { groups, transfer, isForm }: CheckOptions): Checked | Promise<Checked> {
    const known = this.current();
    const check = known.check ?? this.prepare();
    const { perCall, formatIssue } = this.support;
    const isUnknown = groups === undefined && perCall === undefined;
    const caller = isUnknown ? undefined : callOptions({ groups, locals: transfer?.locals }, perCall);
    const run = new CheckRun(known.cache.limits, caller?.groups ?? []);
    const conclude = (value: unknown): Checked => {
      if (run.faults.length === 0) return { value, run, issues: [] };
      return {
        value,
        run,
        issues: issuesOfRun(run, formatIssue, transfer ?? transferFor(caller, undefined)),
      };
    };
    if (body instanceof Refusal) return conclude(run.fail(body.issue));
    const outcome = withinStack(check, body, run, isForm ? known.shape : undefined);
    return outcome instanceof Later ? outcome.outcome.then(conclude) : conclude(outcome);
  }

  /** Gives the checked copy, or throws a `TransferError` with all the faults. */
  async accept(body: unknown, options: CheckOptions): Promise<object> {
    const { value, run, issues: all } = await this.check(body, options);
    if (all.length === 0) return value as object;
    const error = errorOfRun(run, all);
    this.current().cache.noticeFailure(error);
    throw error;
  }

  private current(): NonNullable<BodyChecker['known']> {
    const { support, dto, choice } = this;
    const cache = support.registries.cache(choice);
    if (this.known?.cache === cache) return this.known;
    const { ref } = cache.rootFor(dto, choice.entity);
    const describer = getOrCreate(
      describers,
      cache,
      () => new MappingDescriber(cache, support.refusesUnknownFields),
    );
    const one = describer.describe(ref, undefined, this.mode, { keys: [], given: this.given });
    const list: Shape = { kind: 'list', item: { shape: one, nullable: false }, maxItems: undefined };
    return (this.known = { cache, shape: choice.isList ? list : one });
  }
}

/** `limits.maxDepth` may allow more than the call stack does. */
function withinStack(check: Check, body: unknown, run: CheckRun, shapeOfForm: Shape | undefined): unknown {
  try {
    return check(readForm(body, shapeOfForm), run, undefined);
  } catch (error) {
    if (!isStackOverflow(error)) throw error;
    run.path = [];
    return run.exceed(issues.tooDeep(tooDeepForStack(error)), undefined);
  }
}
