import { Converters, MapsTo } from 'nestjs-geda/core';
import type { Style } from '../support/styles.js';
import type { Dice } from './dice.js';

export class Stored {
  constructor(readonly id) {
    Object.freeze(this);
  }
}

class Box {}

const KEYS = ['id', 'part'];
const KINDS = [
  'value',
  'value',
  'value',
  'virtual',
  'reference',
  'references',
  'parent',
  'projection',
  'values',
  'version',
  'joined',
];
const NESTING = ['nested', 'collection', 'collection', 'map', 'listMap', 'keyMap'];

/**
 * Declares a random tree of DTO and entity classes, perhaps recursive, and returns a description of it.
 * `hooks.setter` is called in the middle of every setter. `keyed` leaves out what cannot be written back unchanged.
 */
export function randomMapping(dice: Dice, style: Style, hooks, keyed, beanFactory) {
  const { Dto, DtoField, DtoParent, DtoVirtualField, DtoCollection, DtoMap, DtoReference, DtoProjection } =
    style;
  @Dto()
  class StoredDto {
    @DtoField() id;
  }

  function itemOptions(kind) {
    const custom = dice.oneIn(4) && { dtoToEntityMatcherKey: 'sameId' };
    const matching =
      custom ||
      dice.pick(
        { matchBy: 'id' },
        { matchBy: 'id' },
        { matchBy: ['id', 'part'] },
        keyed ? { matchBy: 'id' } : {},
      );
    if (kind === 'keyMap') return { ...matching, useEntityMapKey: true };
    if (kind === 'map') return dice.pick({}, { dtoMapClass: Object, entityMapOrCollectionClass: Object });
    if (kind === 'listMap') return { entityCollectionMapKey: 'id' };
    const policies = [
      dice.pick({ keepDtoOrder: true }, { orderBy: ['-id'] }),
      { removeMissing: false },
      { maxItems: keyed ? 4 : 2 },
      { where: (item) => !item.hidden },
      { dtoCollectionClass: Set },
      { entityCollectionClass: Set },
      ...(keyed ? [] : [{ whereDto: (item) => item.id !== 3 }]),
      ...(Object.keys(matching).length > 0 ? [{ onUnknownKey: 'reject' }] : []),
    ];
    return Object.assign(matching, ...(dice.oneIn(2) ? dice.some(policies) : []));
  }

  function randomField(name, shape, ancestors) {
    const kind = dice.pick(...KINDS, ...(ancestors.length < 3 ? NESTING : []));
    const path = dice.oneIn(4) ? dice.pick(['box', name], ['box', 'lid', name]) : [name];
    const direction: any = dice.oneIn(5) ? dice.pick({ readOnly: true }, { writeOnly: true }) : {};
    if (dice.oneIn(6))
      Object.assign(direction, { groups: dice.pick(['in'], ['out'], { read: ['out'] }, { write: ['out'] }) });
    const steps = path.slice(1).map(() => Box);
    const options: any = { value: path.join('.'), entity: steps, ...direction };
    const field: any = { name, kind, path, options, readOnly: direction.readOnly === true };
    const { groups = [] } = direction;
    if ((groups.write ?? groups)[0] === 'out') field.readOnly = true;

    if (kind === 'values') {
      const conversion: any = dice.pick({ types: [String, Number] }, { converter: 'wrap' });
      field.isText = 'types' in conversion;
      field.decorators = [DtoField({ ...options, each: true, ...conversion })];
    } else if (kind === 'version') {
      field.readOnly = true;
      field.decorators = [DtoField({ ...options, writeOnly: false, version: true })];
    } else if (kind === 'joined') {
      field.path = [`${name}Rows`];
      field.decorators = [
        DtoReference({ ...direction, value: `${name}Rows.link`, many: true, entity: [Box, Stored] }),
      ];
    } else if (kind === 'value') {
      field.conversion = dice.pick(undefined, undefined, 'adapter', 'date', 'number', 'clone');
      const conversions = {
        adapter: { converter: 'wrap' },
        date: { types: [String, Date] },
        number: { types: [String, Number] },
        clone: { converter: Converters.clone },
      };
      field.isText = field.conversion === 'number';
      field.decorators = [DtoField({ ...options, ...conversions[field.conversion] })];
    } else if (kind === 'virtual') {
      field.decorators = [DtoVirtualField({ converter: 'describe', ...direction })];
    } else if (kind === 'projection') {
      field.readOnly = true;
      field.decorators = [
        DtoProjection(`${options.value}.id`, dice.pick({}, { orderBy: 'desc' }, { types: [String, Number] })),
      ];
    } else if (!NESTING.includes(kind)) {
      Object.assign(options, { entity: [...steps, Stored] });
      field.onMissing = dice.pick('error', 'null');
      const { onMissing } = field;
      const conversion = kind === 'parent' ? {} : dice.pick({}, {}, { types: [String, Number] });
      field.isText = 'types' in conversion;
      field.decorators =
        kind === 'parent'
          ? [DtoField({ ...options, dto: StoredDto }), DtoParent({ onMissing })]
          : [
              DtoReference({
                ...options,
                onMissing,
                many: kind === 'references',
                ...conversion,
              }),
            ];
    } else {
      const open = [...ancestors, shape];
      field.shape = dice.oneIn(5) ? dice.pick(...open) : dice.oneIn(6) ? inlineShape() : randomShape(open);
      Object.assign(
        options,
        { dto: field.shape.Dto, fields: field.shape.inline },
        entityOptions(steps, field.shape.Entity),
        kind !== 'nested' && itemOptions(kind),
      );
      const isMutable = !shape.immutable && !field.shape.immutable;
      if (isMutable && ['nested', 'collection'].includes(kind) && dice.oneIn(5)) options.inverse = 'up';
      field.decorators = [
        (kind === 'nested' ? DtoField : kind === 'collection' ? DtoCollection : DtoMap)(options),
      ];
    }
    return field;
  }

  /** Names the entity's class itself, through an abstract class, or through bean keys. */
  function entityOptions(steps, Entity) {
    const form = Entity === Object ? 'class' : dice.pick('class', 'class', 'abstract', 'keys');
    if (form === 'keys') return { entityBeanKeys: [...steps, Entity].map(keyFor) };
    if (form === 'class') return { entity: [...steps, Entity] };
    beanFactory.registerImplementation(Object.getPrototypeOf(Entity), Entity);
    return { entity: [...steps, Object.getPrototypeOf(Entity)] };
  }

  let beans = 0;
  function keyFor(type) {
    beanFactory.registerEntity(`bean${++beans}`, type);
    return `bean${beans}`;
  }

  /** A class with no declaration of its own, which the containing field maps. */
  function inlineShape() {
    const fields = KEYS.map((name) => ({ name, kind: 'key', path: [name] }));
    return {
      Dto: class Foreign {},
      Entity: class Shape extends class {} {},
      fields,
      slots: {},
      inline: { id: 'id', part: 'part' },
    };
  }

  function addAccessor(shape, name, writable) {
    const get = function () {
      return this[`_${name}`];
    };
    const set = function (value) {
      this[`_${name}`] = value;
      hooks.setter();
    };
    const members = shape.methods
      ? {
          [`get${name[0].toUpperCase()}${name.slice(1)}`]: { value: get },
          ...(writable && { [`set${name[0].toUpperCase()}${name.slice(1)}`]: { value: set } }),
        }
      : { [name]: { get, set: writable ? set : undefined } };
    Object.defineProperties(shape.Entity.prototype, members);
    shape.slots[name] = `_${name}`;
  }

  function randomShape(ancestors) {
    const plain = dice.oneIn(5);
    const shape: any = {
      Dto: class ShapeDto {},
      Entity: plain ? Object : class Shape extends class {} {},
      slots: {},
      methods: dice.oneIn(6),
    };
    const style = dice.pick('mutable', 'mutable', 'mutable', 'mutable', 'immutable', 'family');
    shape.immutable = style === 'immutable';
    const keys = KEYS.map((name) => ({
      name,
      kind: 'key',
      path: [name],
      decorators: [DtoField()],
    }));
    const names = ['a', 'b', 'c', 'd'].slice(0, 1 + dice.below(4));
    shape.fields = [...keys, ...names.map((name) => randomField(name, shape, ancestors))];
    for (const { name, decorators } of shape.fields)
      for (const decorate of decorators) decorate(shape.Dto.prototype, name);

    const options: any = shape.methods ? { accessors: 'methods' } : {};
    if (style === 'immutable') {
      options.construct = (fields) => Object.freeze(Object.assign(new shape.Dto(), fields));
      options.constructEntity = (fields, old) =>
        Object.freeze(Object.assign(new shape.Entity(), old, fields));
    } else if (!plain) {
      for (const name of dice.some([...names, 'box']))
        if (dice.oneIn(2)) addAccessor(shape, name, name === 'box' || !dice.oneIn(4));
    }
    // Each binding but the keys names its path, and these two names are their own snake case.
    if (dice.oneIn(6)) options.naming = 'snake_case';
    if (dice.oneIn(6)) {
      options.afterRead = () => hooks.adapter();
      options.afterWrite = (entity) => (keyed || shape.immutable || (entity.stamp = 1), hooks.adapter());
    }
    if (style === 'family' && !plain) {
      shape.subtypes = ['first', 'second'].map((name) => {
        const subtype = {
          name,
          dto: class SubDto extends shape.Dto {},
          entity: class Sub extends shape.Entity {},
        };
        DtoField()(subtype.dto.prototype, name);
        Dto()(subtype.dto);
        return subtype;
      });
      Object.assign(options, { discriminator: 'type', subtypes: shape.subtypes });
    }
    if (!plain && dice.oneIn(6)) MapsTo(shape.Dto, 'first')(shape.Entity.prototype, 'lent');
    Dto(options)(shape.Dto);
    return shape;
  }

  return randomShape([]);
}
