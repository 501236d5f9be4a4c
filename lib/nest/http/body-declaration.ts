import { RequestMethod } from '@nestjs/common';
import { mappingMessages } from '../../errors/mapping-messages.js';
import { nestMessages } from '../../errors/nest-messages.js';
import { mistakeAt } from '../../plan/problems.js';
import { getOrCreate } from '../../reflection/caches.js';
import { type Class, type ClassRef, isClass, nameOf, unwrap } from '../../reflection/classes.js';
import { BodyChecker, type MappingChoice } from '../../schema/body-checker.js';
import type { BodyMode } from '../../schema/shape.js';
import type { DtoSupport } from '../../support/dto-support.js';
import { metadataOn, MethodRecords } from '../metadata.js';

/** The options of `@DtoBody`. */
export interface DtoBodyOptions<Mode extends BodyMode = BodyMode> extends MappingChoice {
  /** Default: `'create'` on POST, `'replace'` on PUT and `'patch'` on PATCH. */
  readonly mode?: Mode;
}

export const declaredBodies = new MethodRecords<BodyDeclaration>('nestjs-geda:bodies');

const OPTION_NAMES = ['mode', 'entity', 'registry'];
const MODES_BY_METHOD: Partial<Record<string, BodyMode>> = { POST: 'create', PUT: 'replace', PATCH: 'patch' };

/** One `@DtoBody`. */
export class BodyDeclaration {
  readonly where: string;
  private readonly checkers = new WeakMap<DtoSupport, Map<BodyMode, BodyChecker>>();

  constructor(
    private readonly prototype: object,
    readonly name: string | symbol,
    private readonly dtoRef: ClassRef,
    readonly options: DtoBodyOptions,
  ) {
    this.where = `${nameOf(prototype.constructor)}.${String(name)}`;
    const unknown = Object.keys(options).find((option) => !OPTION_NAMES.includes(option));
    if (unknown !== undefined)
      throw mistakeAt(this.where, mappingMessages.unknownOption(unknown, OPTION_NAMES));
    if (options.mode !== undefined && !Object.values(MODES_BY_METHOD).includes(options.mode))
      throw mistakeAt(this.where, mappingMessages.badOptionValue('mode', Object.values(MODES_BY_METHOD)));
    declaredBodies.add(prototype, this);
  }

  get dto(): Class {
    const dto = unwrap(this.dtoRef);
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
    return getOrCreate(byMode, mode, () => new BodyChecker(support, this.dto, mode, this.options));
  }
}
