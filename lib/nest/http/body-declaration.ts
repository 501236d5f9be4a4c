import { RequestMethod } from '@nestjs/common';
import { mappingMessages } from '../../errors/mapping-messages.js';
import { nestMessages } from '../../errors/nest-messages.js';
import { mistakeAt } from '../../plan/problems.js';
import { getOrCreate } from '../../reflection/caches.js';
import { type Class, isClass, nameOf, unwrap } from '../../reflection/classes.js';
import { isArray } from '../../reflection/values.js';
import { BodyChecker, type MappingChoice } from '../../schema/body-checker.js';
import type { BodyMode } from '../../schema/shape.js';
import type { DtoSupport } from '../../support/dto-support.js';
import { metadataOn, MethodRecords, withoutBrackets } from '../metadata.js';

/** The options of `@DtoBody`. */
export interface DtoBodyOptions<Mode extends BodyMode = BodyMode> extends MappingChoice {
  /** Default: `'create'` on POST, `'replace'` on PUT and `'patch'` on PATCH. */
  readonly mode?: Mode;
  /** The property of an envelope that has the body, such as `'article'` or `'data.attributes'`. */
  readonly path?: string;
}

export const declaredBodies = new MethodRecords<BodyDeclaration>('nestjs-geda:bodies');

const OPTION_NAMES = ['mode', 'path', 'entity', 'registry'];
const MODES_BY_METHOD: Partial<Record<string, BodyMode>> = { POST: 'create', PUT: 'replace', PATCH: 'patch' };

/** One `@DtoBody`. */
export class BodyDeclaration {
  readonly where: string;
  /** The way into the envelope. Empty where there is none. */
  readonly path: readonly string[];
  private readonly checkers = new WeakMap<DtoSupport, Map<BodyMode, BodyChecker>>();

  constructor(
    readonly prototype: object,
    readonly name: string | symbol,
    private readonly dtoRef: unknown,
    readonly options: DtoBodyOptions,
  ) {
    this.where = `${nameOf(prototype.constructor)}.${String(name)}`;
    const unknown = Object.keys(options).find((option) => !OPTION_NAMES.includes(option));
    if (unknown !== undefined)
      throw mistakeAt(this.where, mappingMessages.unknownOption(unknown, OPTION_NAMES));
    if (options.mode !== undefined && !Object.values(MODES_BY_METHOD).includes(options.mode))
      throw mistakeAt(this.where, mappingMessages.badOptionValue('mode', Object.values(MODES_BY_METHOD)));
    const { path } = options;
    if (path !== undefined && (typeof path !== 'string' || path.split('.').includes('')))
      throw mistakeAt(this.where, nestMessages.badBodyPath());
    this.path = path?.split('.') ?? [];
    declaredBodies.add(prototype, this);
  }

  get dto(): Class {
    const dto = unwrap(withoutBrackets(this.dtoRef));
    if (isClass(dto)) return dto;
    throw mistakeAt(this.where, nestMessages.noBodyDto());
  }

  /** The route's HTTP method, unless it has none or takes all. */
  get httpMethod(): string | undefined {
    const method = metadataOn<RequestMethod>('method', Reflect.get(this.prototype, this.name));
    return method === undefined || method === RequestMethod.ALL ? undefined : RequestMethod[method];
  }

  modeFor(httpMethod: string | undefined): BodyMode | undefined {
    return this.options.mode ?? MODES_BY_METHOD[httpMethod?.toUpperCase() ?? ''];
  }

  checkerFor(support: DtoSupport, httpMethod: string | undefined): BodyChecker {
    const mode = this.modeFor(httpMethod);
    if (mode === undefined) throw mistakeAt(this.where, nestMessages.noBodyMode());
    const byMode = getOrCreate(this.checkers, support, () => new Map<BodyMode, BodyChecker>());
    return getOrCreate(
      byMode,
      mode,
      () =>
        new BodyChecker(support, this.dto, mode, { ...this.options, isList: isArray(unwrap(this.dtoRef)) }),
    );
  }
}
