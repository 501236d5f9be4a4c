import type { MapperCache } from '../assembler/mapper-cache.js';
import type { Registry } from '../dsl/registry.interfaces.js';
import { TransferError } from '../errors/geda.error.js';
import { isStackOverflow, pathTo, tooDeepForStack } from '../errors/transfer-failure.js';
import { usageErrors } from '../errors/usage-messages.js';
import { getOrCreate } from '../reflection/caches.js';
import type { Class } from '../reflection/classes.js';
import { callOptions } from '../support/call-options.js';
import type { DtoSupport } from '../support/dto-support.js';
import { type Check, CheckRun, Later } from './check/check-run.js';
import { checkOf } from './check/checks.js';
import { MappingDescriber } from './describe/describe-mapping.js';
import type { DtoShape, SchemaMode } from './shape.js';

/** Picks a DTO's mapping. */
export interface MappingChoice {
  /** Default: the entity that the DTO is bound to. */
  readonly entity?: Class | string | undefined;
  readonly registry?: Registry | string | undefined;
}

export interface CheckOptions {
  /** Default: those of the support's `perCall`. */
  readonly groups?: readonly string[] | undefined;
  readonly isForm?: boolean;
}

/** How a check ended. With faults, there is no value. */
export interface Checked {
  readonly value: unknown;
  readonly run: CheckRun;
}

const MODES = ['create', 'patch', 'replace', 'response'];

const describers = new WeakMap<MapperCache, MappingDescriber>();

/** Checks one kind of body for one DTO. It follows the support's registries as they change. */
export class BodyChecker {
  private known: { readonly cache: MapperCache; readonly shape: DtoShape; check?: Check } | undefined =
    undefined;

  /** `given` are the entity's properties that a new row gets from elsewhere. */
  constructor(
    private readonly support: DtoSupport,
    private readonly dto: Class | string,
    private readonly mode: SchemaMode,
    private readonly choice: MappingChoice,
    private readonly given: readonly string[] = [],
  ) {
    if (!MODES.includes(mode)) throw usageErrors.unknownName('mode', String(mode), MODES);
  }

  get shape(): DtoShape {
    return this.current().shape;
  }

  /** Throws the mistakes in the mapping, or in the DTOs below it. */
  prepare(): Check {
    const known = this.current();
    return (known.check ??= checkOf(known.shape));
  }

  /** Gives a promise only if a rule has. */
  check(body: unknown, { groups, isForm = false }: CheckOptions): Checked | Promise<Checked> {
    const known = this.current();
    const check = known.check ?? this.prepare();
    const { perCall } = this.support;
    const named =
      groups === undefined && perCall === undefined ? [] : callOptions({ groups }, perCall)?.groups;
    const run = new CheckRun(known.cache.limits, named ?? [], isForm);
    const outcome = withinStack(check, body, run);
    return outcome instanceof Later
      ? outcome.outcome.then((value) => ({ value, run }))
      : { value: outcome, run };
  }

  /** Gives the checked copy, or throws a `TransferError` with all the faults. */
  async accept(body: unknown, options: CheckOptions): Promise<object> {
    const { value, run } = await this.check(body, options);
    if (run.faults.length === 0) return value as object;
    const issues = run.faults.map(({ path, message }) => ({ path: path.reduce(pathTo, ''), message }));
    const [{ path, message }] = issues;
    const error = new TransferError(run.exceededLimit ? 'LIMIT_EXCEEDED' : 'INVALID_VALUE', message, {
      path,
      issues,
      direction: 'DTO_TO_ENTITY',
    });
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
    return (this.known = {
      cache,
      shape: describer.describe(ref, undefined, this.mode, { keys: [], given: this.given }),
    });
  }
}

/** `limits.maxDepth` may allow more than the call stack does. */
function withinStack(check: Check, body: unknown, run: CheckRun): unknown {
  try {
    return check(body, run, undefined);
  } catch (error) {
    if (!isStackOverflow(error)) throw error;
    run.path = [];
    return run.exceed(tooDeepForStack(error), undefined);
  }
}
