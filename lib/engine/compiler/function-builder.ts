import { within } from '../../errors/transfer-failure.js';
import type { PathStep } from '../../plan/path-step.js';
import type { FieldPlan, MappingRef } from '../../plan/plan.js';
import type { Property } from '../../plan/property.js';
import type { Class } from '../../reflection/classes.js';
import type { ClassMapper } from '../interpreter/class-mapper.js';
import { isBare } from '../interpreter/routines.js';
import type { Pipe } from '../pipes/pipe.js';
import { Pending } from '../runtime/pending.js';
import { type Code, joined, js, member, Scope } from './code.js';

export const ENTITY = js`entity`;
export const VALUE = js`value`;
export const ITEM = js`item`;

/** The arguments that every converter gets last. */
export const CONVERTER_CONTEXT = js`call.environment.beanFactory, call.transfer`;

/** Leaves in `value` what a converter returned, as a pending value if it is a promise. */
export const RESOLVE_VALUE = js`if (typeof value === 'object' && typeof value?.then === 'function') value = call.wait(value);`;

/** One function being generated, for one `ClassMapper`. */
export class FunctionBuilder extends Scope {
  constructor(readonly classMapper: ClassMapper) {
    super();
  }

  /** The first step of a path, whose owner's class is known. */
  head({ path }: FieldPlan, classMapper = this.classMapper): Property {
    return path.steps[0].properties.forClass(classMapper.plan.entityClass);
  }

  /** What the entity holds at the first step of a path. */
  held(field: FieldPlan): Code {
    const property = this.head(field);
    return property.direct
      ? member(ENTITY, property.name)
      : js`${this.ref(property, 'property')}.get(entity)`;
  }

  /** Whether a DTO's field is an ordinary property. */
  isPlainOnDto({ onDto }: FieldPlan, classMapper = this.classMapper): boolean {
    return onDto.properties.forClass(classMapper.plan.dtoClass).direct;
  }

  /** What the DTO sends for a field. */
  sent(field: FieldPlan, dto = js`dto`, classMapper = this.classMapper): Code {
    const isPlain = this.isPlainOnDto(field, classMapper);
    return isPlain ? member(dto, field.name) : js`${this.ref(field.onDto, 'field')}.read(${dto})`;
  }

  /** What serves the declared classes of a nested mapping, if generated code may call it with no check in between. */
  inlined(ref: MappingRef): ClassMapper | undefined {
    if ((ref.dto.key ?? ref.entity?.key) !== undefined) return undefined;
    const { expected } = this.classMapper.source.mapperFor(ref);
    return isBare(expected) ? expected : undefined;
  }

  /** Tests for the two classes that nearly every DTO has. The pipes judge the rest. */
  isDto(value: Code, { plan }: ClassMapper): Code {
    return js`${value} != null && (${value}.constructor === Object || ${value}.constructor === ${this.ref(plan.dtoClass, 'Dto')})`;
  }

  /** Tests that a value is of a class where `step` passes a test: the declared one, a plain object, or the first seen. */
  isFamiliar(owner: Code, step: PathStep, declared: Class | undefined, test = isDirect): Code {
    const known = [...new Set([declared ?? Object, Object])]
      .filter((type) => type !== Array && type !== Set && test(step.properties.forClass(type)))
      .map((type) => js`${owner}.constructor === ${this.ref(type, 'Entity')}`);
    const seen = this.ref(step.properties, 'properties');
    const first = js`(${owner}.constructor === ${seen}.firstType && ${this.ref(test, 'test')}(${seen}.first))`;
    return js`(${joined([...known, first], js` || `)}) && typeof ${owner}.then !== 'function'`;
  }

  isPending(value: Code): Code {
    return js`call.waiting && ${value} instanceof ${this.ref(Pending, 'Pending')}`;
  }

  /** Runs each pipe's code in turn, and then `end`. Only its index is kept on the way, in `at`. */
  eachField(pipes: readonly Pipe[], emit: (pipe: Pipe) => Code, end: Code, onError: Code): Code {
    return js`let value, at = 0;
      fields: try {
        ${pipes.map((pipe, index) => js`at = ${index};\n${emit(pipe)}`)}
        ${end}
      } catch (error) {
        ${onError}
      }`;
  }

  /** Runs `body` for each `index` of an array, placing a failure under that index. */
  eachItem(items: Code, body: Code): Code {
    return js`let index = 0;
      try {
        for (; index < ${items}.length; index++) {
          ${body}
        }
      } catch (error) {
        throw ${this.ref(within, 'within')}(error, index);
      }`;
  }
}

function isDirect({ direct }: Property): boolean {
  return direct;
}

/** The class does not rule out a promise, since a plain object can be thenable. */
export function isOfClass(value: Code, type: Code): Code {
  return js`${value}.constructor === ${type} && typeof ${value}.then !== 'function'`;
}
