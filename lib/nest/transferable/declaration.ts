import { Bean } from '../../adapters/bean.js';
import type { MapperCache } from '../../assembler/mapper-cache.js';
import { mappingMessages } from '../../errors/mapping-messages.js';
import { nestMessages } from '../../errors/nest-messages.js';
import { checkOptions, checkSteps } from '../../plan/check-options.js';
import { type Problem, type Report, reporter, throwIfBlocked } from '../../plan/problems.js';
import { type Class, isClass, localClass, unwrap } from '../../reflection/classes.js';
import { metadataOf } from '../../reflection/members.js';
import { isArray } from '../../reflection/values.js';
import { DtoSupport } from '../../support/dto-support.js';
import { withoutBrackets } from '../metadata.js';
import { countParameters, type TransferableMethod } from './transferable-method.js';
import { Direction, TRANSFERABLE_OPTIONS, type TransferableOptions } from './transferable.options.js';

/** A class that a declaration names. `ref` goes to the support, so that a key still uses the bean factory. */
export interface NamedClass {
  readonly ref: Class | string;
  readonly type: Class | undefined;
}

/** One `@Transferable`, resolved and checked for one application. It throws if it has a mistake. */
export class Declaration {
  readonly where: string;
  readonly before: Direction | undefined;
  readonly after: Direction | undefined;
  readonly dto: NamedClass | undefined;
  readonly filter: NamedClass | undefined;
  readonly returns: NamedClass | undefined;
  /** As named, without auto-binding. */
  readonly entity: NamedClass | undefined;
  /** What a DTO becomes: the named entity, or the one that the DTO is bound to. */
  readonly entityTarget: NamedClass | undefined;
  /** The argument that `before` replaces, or undefined where it fills a pair. */
  readonly argument: number | undefined;
  readonly resultPath: readonly string[] | undefined;
  /** The parameters' types, where the compiler has emitted them. */
  readonly parameterTypes: readonly unknown[];
  private readonly report: Report;

  constructor(
    private readonly method: TransferableMethod,
    readonly options: TransferableOptions,
    private readonly support: DtoSupport,
  ) {
    const problems: Problem[] = [];
    this.where = method.where;
    this.report = reporter(problems, method.where);
    checkOptions(options, TRANSFERABLE_OPTIONS, this.report);
    this.parameterTypes = (metadataOf('design:paramtypes', method.prototype, method.name) as unknown[]) ?? [];
    this.before = this.direction('before');
    this.after = this.direction('after');
    this.filter = this.named('dtoFilter', options.dtoFilter, options.dtoFilterKey);
    this.dto = this.named('dto', options.dto, options.dtoKey) ?? this.filter;
    this.returns = this.named('returns', withoutBrackets(options.returns), options.returnsKey);
    this.entity = this.named('entity', options.entity, options.entityKey);
    this.entityTarget = this.entity ?? this.boundEntity();
    this.argument = this.before && this.replacedArgument();
    const { resultPath = options.page ? 'items' : undefined } = options;
    this.resultPath = resultPath === undefined ? undefined : String(resultPath).split('.');
    if (problems.length === 0) this.checkWhole();
    throwIfBlocked(problems, false);
  }

  /** Undefined when a test has replaced the support. */
  get cache(): MapperCache | undefined {
    return this.support instanceof DtoSupport
      ? this.support.registries.cache({ registry: this.options.registry })
      : undefined;
  }

  /** Whether the result, or its part, is declared to be a list: by brackets, or by the method's emitted type. */
  get returnsList(): boolean {
    const emitted = metadataOf('design:returntype', this.method.prototype, this.method.name);
    const isListType = isClass(emitted) && [Array, Set].includes(localClass(emitted) as never);
    return isArray(unwrap(this.options.returns as unknown)) || (isListType && this.resultPath === undefined);
  }

  targetOf(direction: Direction): NamedClass | undefined {
    return direction === Direction.DTO_TO_ENTITY ? this.entityTarget : this.dto;
  }

  private direction(option: 'before' | 'after'): Direction | undefined {
    const value = this.options[option] ?? Direction.NONE;
    const known = Object.values(Direction);
    if (!known.includes(value)) this.report(mappingMessages.badOptionValue(option, known));
    return value === Direction.NONE ? undefined : value;
  }

  private named(option: string, ref: unknown, key: string | undefined): NamedClass | undefined {
    if (key !== undefined) {
      const { cache } = this;
      const bean = cache && new Bean(key, cache.beanFactory, this.where);
      return { ref: key, type: bean?.require() };
    }
    if (!(option in this.options)) return undefined;
    const type = unwrap(ref);
    return isClass(type)
      ? { ref: type, type }
      : void this.report(
          Array.isArray(type) ? mappingMessages.listOfClass(option) : mappingMessages.notAClass(option),
        );
  }

  private boundEntity(): NamedClass | undefined {
    const bean = this.dto && this.cache?.root(this.dto.ref).ref.entity;
    return bean?.declared && { ref: bean.key ?? bean.declared, type: bean.declared };
  }

  private replacedArgument(): number | undefined {
    const { argument, pair } = this.options;
    if (argument !== undefined && pair) this.report(mappingMessages.conflict('argument', 'pair'));
    if (argument !== undefined && !(Number.isInteger(argument) && argument >= 0)) {
      this.report(mappingMessages.needsOption('argument', "a parameter's position, counted from 0"));
    }
    if (argument !== undefined || pair !== undefined) return pair ? undefined : (argument ?? 0);
    const count = countParameters(this.method.body);
    if (count === undefined) this.report(nestMessages.uncountable());
    return count === 1 ? 0 : undefined;
  }

  private checkWhole(): void {
    const { before, after, returns, resultPath, report } = this;
    if (!(before ?? after ?? returns) && !('before' in this.options || 'after' in this.options)) {
      report(nestMessages.nothingToDo());
    }
    if (returns && after === Direction.DTO_TO_ENTITY)
      report(mappingMessages.conflict('returns', 'after: DTO_TO_ENTITY'));
    if (resultPath && !(after ?? returns))
      report(mappingMessages.needsOption(this.options.page ? 'page' : 'resultPath', 'returns or after'));
    if (typeof this.options.page === 'string' && this.options.page !== 'cursor')
      report(mappingMessages.badOptionValue('page', ['true', 'cursor']));
    if (this.options.page && this.options.resultPath !== undefined)
      report(mappingMessages.conflict('page', 'resultPath'));
    if (this.options.mode && ![before, after].includes(Direction.DTO_TO_ENTITY))
      report(mappingMessages.needsOption('mode', 'before or after with DTO_TO_ENTITY'));
    if (resultPath) checkSteps(resultPath, report);
    if (!before && this.options.argument !== undefined)
      report(mappingMessages.needsOption('argument', 'before'));
    if (before && this.argument !== undefined && this.targetOf(before) === undefined) {
      report(nestMessages.noTargetClass(before === Direction.DTO_TO_ENTITY ? 'entity' : 'dto'));
    }
  }
}
