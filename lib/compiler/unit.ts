import { within } from '../errors/fault.js';
import type { Pair } from '../pipes/pair.js';
import type { Pipe } from '../pipes/pipe.js';
import type { Hop } from '../plan/hop.js';
import type { Step } from '../plan/plan.js';
import type { Property } from '../plan/property.js';
import { type Code, js, member, Scope } from './code.js';

/** One function being generated, for one pair. */
export class Unit extends Scope {
  constructor(readonly pair: Pair) {
    super();
  }

  /** The first step of a path, whose owner's class is known. */
  head({ path }: Step, pair = this.pair): Property {
    return path.hops[0].properties.forClass(pair.plan.entityClass);
  }

  /** The DTO's field as an expression, or undefined where only its hop can reach it. */
  field(dto: Code, { field, name }: Step, pair = this.pair): Code | undefined {
    return field.properties.forClass(pair.plan.dtoClass).direct ? member(dto, name) : undefined;
  }

  /** Tests that an object has the class that a later step of a path met first, and is read directly there. */
  isFamiliar(owner: Code, hop: Hop): Code {
    const properties = this.ref(hop.properties, 'hop');
    return js`${isOfClass(owner, js`${properties}.firstType`)} && ${properties}.first.direct`;
  }

  /** Runs each pipe's code in turn. Only its index is kept on the way, in `at`; the name is looked up after a failure. */
  inTurn<P extends Pipe>(pipes: readonly P[], emit: (pipe: P, index: number) => Code): Code {
    const names = this.ref(
      pipes.map(({ step }) => step.name),
      'names',
    );
    return js`
      try {
        ${pipes.map((pipe, index) => js`at = ${index};\n${emit(pipe, index)}`)}
      } catch (error) {
        throw ${this.ref(within, 'within')}(error, ${names}[at]);
      }`;
  }

  /** Runs `body` for each `index` of an array, placing a failure under that index. */
  forEachItem(items: Code, body: Code): Code {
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

/** The arguments that every converter gets last. */
export const CONVERTER_CONTEXT = js`run.environment.beanFactory, run.transfer`;

/** Leaves in `value` what a converter returned, as a pending value if it is a promise. */
export const RESOLVE_VALUE = js`if (typeof value === 'object') value = run.resolve(value);`;

/** The class does not rule out a promise, since a plain object can be thenable. */
export function isOfClass(value: Code, type: Code): Code {
  return js`${value}.constructor === ${type} && typeof ${value}.then !== 'function'`;
}
