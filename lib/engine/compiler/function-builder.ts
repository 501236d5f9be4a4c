import type { Bean } from '../../adapters/bean.js';
import { within } from '../../errors/transfer-failure.js';
import type { PathStep } from '../../plan/path-step.js';
import type { FieldPlan, MappingRef } from '../../plan/plan.js';
import type { Property } from '../../plan/property.js';
import type { Class } from '../../reflection/classes.js';
import type { ClassMapper } from '../interpreter/class-mapper.js';
import { isBare } from '../interpreter/routines.js';
import { absenceIsNull, sentValue } from '../interpreter/sent-value.js';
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

  /** What a write takes from a DTO for a field, as `sentValue` has it. */
  sent(field: FieldPlan, dto = js`dto`, classMapper = this.classMapper): Code {
    const general = js`${this.ref(sentValue, 'sentValue')}(${this.ref(field, 'field')}, ${dto}, call)`;
    if (!field.reads || !this.isPlainOnDto(field, classMapper)) return general;
    const value = js`${member(dto, field.name)}${absenceIsNull(field, classMapper.source.replaces) && js` ?? null`}`;
    const tests = [...new Set([field.writeGroups, field.readGroups])].flatMap((groups) =>
      groups ? this.isIn(groups) : [],
    );
    return tests.length === 0 ? value : js`${joined(tests, js` && `)} ? ${value} : ${general}`;
  }

  isIn(groups: readonly string[]): Code {
    return js`call.isIn(${this.ref(groups, 'groups')})`;
  }

  /** Declares a new object of a bean that has no key. */
  construct(name: Code, bean: Bean | undefined, type: Class): Code {
    const create = js`new ${this.ref(type, 'Class')}()`;
    if (bean === undefined || type.length === 0) return js`const ${name} = ${create};`;
    return js`let ${name};
      try { ${name} = ${create}; } catch (error) { throw ${this.ref(bean, 'bean')}.failure(error); }`;
  }

  /** Tests that an array has no more items than a field and the limits allow. */
  isShort(items: Code, maxItems: number | undefined): Code {
    return js`${maxItems !== undefined && js`${items}.length <= ${maxItems} && `}${items}.length <= call.environment.limits.maxItems`;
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
