import { Dto, DtoCollection, DtoField, DtoParent, DtoReference } from 'nestjs-geda/core';
import type { Dice } from '../properties/dice.js';
import { isIndexed } from './constraints.js';
import { foreignKeyOf, KEYS } from './schema.js';

const TYPES = { decimal: [Number, String], day: [String, Date] };

/** Declares a DTO for the root table and those below it, and describes its fields. `leftOut` names some as messages do. */
export function randomMapping(schema, entities, dice: Dice, leftOut = []) {
  function declare(name, table, drawn) {
    const fields = drawn.filter((field) => !leftOut.includes(`${name}.${field.name}`));
    const type = { [name]: class {} }[name];
    for (const field of fields) {
      field.where = `${name}.${field.name}`;
      for (const decorate of field.decorators) decorate(type.prototype, field.name);
    }
    Dto(entities[table.name])(type);
    return { type, table, fields, entity: entities[table.name] };
  }

  const value = (kind, name, path, options = {}, more = {}) => ({
    kind,
    name,
    readOnly: (options as any).readOnly === true,
    writeOnly: (options as any).writeOnly === true,
    decorators: [DtoField({ value: path, ...options })],
    ...more,
  });
  const keyFields = (table, readOnly) =>
    KEYS[table.key].map(({ name }) => value('key', name, name, { readOnly }));

  function columnFields(table) {
    const direction = () => (dice.oneIn(5) ? dice.pick({ readOnly: true }, { writeOnly: true }) : {});
    const fields: any[] = dice.some(table.columns.slice(1).filter((it) => !isIndexed(it))).map((column) => {
      const { name, type } = column;
      if (type === 'json' && dice.oneIn(2)) return value('jsonPath', 'x', 'data.x', direction());
      return value('column', name, name, { ...direction(), types: TYPES[type] }, { column });
    });
    for (const column of table.columns.filter(isIndexed))
      fields.push(value('column', column.name, column.name, {}, { column }));
    if (table.version === 'byDto')
      fields.push(value('version', 'version', 'version', { version: true }, { readOnly: true }));
    else if (table.version && dice.oneIn(2))
      fields.push(value('shown', 'version', 'version', { readOnly: true }));
    if (table.address && !dice.oneIn(3)) {
      const nested = value('address', 'address', 'address', { fields: { city: 'city' } });
      fields.push(dice.pick(nested, value('city', 'city', 'address.city', direction())));
    }
    return fields;
  }

  function toOneFields(relation, name, depth) {
    const { name: path, target, beside } = relation;
    const shown = dice.oneIn(3) ? [value('shown', `${path}Shown`, `${path}.title`, { readOnly: true })] : [];
    const kinds = [
      'reference',
      'reference',
      'parent',
      'path',
      ...(beside ? ['foreignKey', 'foreignKey'] : []),
    ];
    const kind = dice.pick(...kinds, ...(depth < 2 ? ['nested', 'nested'] : []), 'none');
    const field: any = { kind, name: path, relation };
    if (kind === 'none') return shown;
    if (kind === 'foreignKey')
      return [value(kind, path, foreignKeyOf(relation)[0].name, {}, { relation }), ...shown];
    if (kind === 'path') return [value(kind, path, `${path}.title`, {}, { relation })];
    if (kind === 'reference') return [{ ...field, decorators: [DtoReference()] }, ...shown];
    const title = value('shown', 'title', 'title', { readOnly: true });
    field.dto =
      kind === 'parent'
        ? declare(`${name}_${path}`, target, [...keyFields(target, true), title])
        : dtoFor(target, `${name}_${path}`, depth + 1, dice.oneIn(4));
    field.decorators = [DtoField({ dto: field.dto.type }), ...(kind === 'parent' ? [DtoParent()] : [])];
    return [field];
  }

  function listFields(relation, name, depth) {
    const { name: path, target } = relation;
    const readOnly = dice.oneIn(6);
    if (
      relation.hasRows ||
      (target.key !== 'inParent' && dice.oneIn(relation.kind === 'links' ? 1 + dice.below(2) : 4))
    ) {
      const value = relation.hasRows ? `${path}.${target.name}` : path;
      return [
        {
          kind: 'ids',
          name: path,
          relation,
          readOnly,
          decorators: [DtoReference({ value, many: true, readOnly })],
        },
      ];
    }
    const dto = dtoFor(target, `${name}_${path}`, relation.kind === 'links' ? 2 : depth + 1, false);
    const options = {
      readOnly,
      matchBy: KEYS[target.key].map((part) => part.name),
      onUnknownKey: dice.oneIn(4) ? ('reject' as const) : undefined,
      removeMissing: !dice.oneIn(6),
    };
    return [
      {
        kind: 'list',
        name: path,
        relation,
        dto,
        ...options,
        decorators: [DtoCollection({ dto: dto.type, ...options })],
      },
    ];
  }

  function dtoFor(table, name, depth, keyless) {
    const keys = keyless ? [] : keyFields(table, table.key === 'serial' ? !dice.oneIn(8) : dice.oneIn(8));
    const relations = table.relations
      .filter((relation) => !relation.nullable || !dice.oneIn(3))
      .filter((relation) => relation.kind === 'one' || !dice.oneIn(4))
      .flatMap((relation) => (relation.kind === 'one' ? toOneFields : listFields)(relation, name, depth));
    const title = value('column', 'title', 'title', {}, { column: table.columns[0] });
    const others = [title, ...columnFields(table), ...relations];
    return declare(name, table, [...keys, ...(dice.oneIn(2) ? others : others.reverse())]);
  }

  return dtoFor(schema.root, 'BookDto', 0, false);
}

export function describeMapping({ fields }, indent = '') {
  const line = ({ where, kind, readOnly, onUnknownKey, removeMissing, dto }) =>
    [`${indent}${where}: ${kind}`, readOnly && 'readOnly', onUnknownKey, removeMissing === false && 'keeps']
      .filter(Boolean)
      .join(' ') + (dto ? `\n${describeMapping(dto, `${indent}  `)}` : '');
  return fields.map(line).join('\n');
}

/** A copy of a body with just the fields that a mapping has, at every depth. */
export function narrowedTo(body, { fields }) {
  if (body === null || body === undefined) return body;
  const kept = fields.filter(({ name }) => name in body);
  const valueOf = ({ name, kind, dto }) => {
    if (kind === 'list') return body[name]?.map((item) => narrowedTo(item, dto)) ?? null;
    return kind === 'nested' ? narrowedTo(body[name], dto) : body[name];
  };
  return Object.fromEntries(kept.map((field) => [field.name, valueOf(field)]));
}
