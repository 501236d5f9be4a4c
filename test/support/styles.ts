import { describe } from '@jest/globals';
import * as geda from 'nestjs-geda/core';

export const SYNTHESIZERS = ['compiled', 'interpreted'] as const;

const { Dto, DtoField, DtoParent, DtoVirtualField, DtoCollection, DtoMap, DtoReference, DtoProjection } =
  geda;
const decorators = {
  Dto,
  DtoField,
  DtoParent,
  DtoVirtualField,
  DtoCollection,
  DtoMap,
  DtoReference,
  DtoProjection,
};

export type Style = typeof decorators & { createSupport(options?: geda.DtoSupportOptions): geda.DtoSupport };

export function decoratorStyle(synthesizer): Style {
  return { ...decorators, createSupport: (options) => new geda.DtoSupport({ synthesizer, ...options }) };
}

const asOptions = (options) => (typeof options === 'string' ? { value: options } : (options ?? {}));

function chain(context, options) {
  for (const [option, value] of Object.entries(options)) {
    context = context[option === 'value' ? 'forField' : option](value);
  }
  return context;
}

/** Look-alikes of the decorators that leave the classes untouched, and make the same declaration through the DSL. */
export function dslStyle(synthesizer): Style {
  const fields = new Map();
  const declarations = [];
  const field =
    (step, late = false) =>
    (prototype, name) => {
      const steps = fields.get(prototype.constructor) ?? [];
      fields.set(prototype.constructor, [...steps, { late, run: (context) => step(context, name) }]);
    };
  const binding = (method) => (options) =>
    field((context, name) => chain(context[method](name), asOptions(options)));

  return {
    Dto:
      (given = {}) =>
      (type) => {
        const { entity, entityKey, ...options } = typeof given === 'object' ? given : { entity: given };
        declarations.push((registry) => {
          const generic = chain(registry.dto(type).forEntityGeneric(), options);
          for (const { run } of (fields.get(type) ?? []).toSorted((a, b) => a.late - b.late)) run(generic);
          const bound = entityKey ?? (typeof entity === 'function' && !entity.prototype ? entity() : entity);
          if (bound) registry.dto(type).useContextFor(generic, bound);
        });
      },
    DtoField: binding('withField'),
    DtoCollection: binding('withCollection'),
    DtoMap: binding('withMap'),
    DtoReference: binding('withReference'),
    DtoProjection: (path, options) => binding('withProjection')({ ...asOptions(path), ...options }),
    DtoVirtualField: (options) =>
      field((context, name) => chain(context.withField(name).forVirtual(), options)),
    DtoParent(given) {
      const { value, ...options } = asOptions(given);
      return field((context, name) => chain(context.withField(name).dtoParent(value), options), true);
    },
    createSupport(options) {
      const support = new geda.DtoSupport({ synthesizer, ...options });
      const own = declarations.slice();
      for (const declare of own) {
        try {
          declare(support.getRegistry());
        } catch (error) {
          // Another test's class may be bound to a bean key that this support lacks.
          if (!/has no bean/.test(error.message)) throw error;
        }
      }
      return support;
    },
  };
}

/** Runs a suite by decorators and by DSL, on both synthesizers. Declare classes before creating the support. */
export function describeEveryWay(title, suite: (style: Style) => void) {
  for (const [name, style] of Object.entries({ decorators: decoratorStyle, DSL: dslStyle })) {
    for (const synthesizer of SYNTHESIZERS) {
      describe(`${title} (${name}, ${synthesizer})`, () => suite(style(synthesizer)));
    }
  }
}
