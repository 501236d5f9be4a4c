import type { Dice } from '../properties/dice.js';
import { dealAgain, seatOf } from './constraints.js';
import { isShown, keyCells, keyOf, linkedRow, membersOf, randomValue } from './rows.js';
import { KEYS } from './schema.js';

const MISSING = 9;

/**
 * A body for the first book, or with `create` for a new one. It is mostly sound, and now and then has a key or a null
 * that cannot be stored, or lacks a field that it needs.
 */
export function randomBody(root, rows, dice: Dice, call = 'patch', serial = 10) {
  /** The model finds a new row by its title. */
  const newTitle = () => `new ${serial++}`;
  const anyRow = (table) => (dice.oneIn(20) ? keyCells(table, MISSING) : dice.pick(...rows[table.name]));
  const likelyRow = (table) =>
    dice.oneIn(5) ? anyRow(table) : dice.pick(...rows[table.name].filter(isShown));
  const keyFieldsOf = (table, row) =>
    Object.fromEntries(KEYS[table.key].map(({ name }) => [name, row[name]]));

  function toOne(field, row) {
    const { kind, relation, dto } = field;
    const { target, nullable } = relation;
    if (dice.oneIn(nullable ? 5 : 30)) return null;
    const linked = row && linkedRow(rows, row, relation);
    const named = linked && dice.oneIn(3) ? linked : likelyRow(target);
    if (kind === 'reference' || kind === 'foreignKey') return keyOf(target, named);
    if (kind === 'parent') return { ...keyFieldsOf(target, named), title: 'ignored' };
    if (kind === 'path') return newTitle();
    const current = linked && isShown(linked) ? linked : undefined;
    return objectFor(dto, current, dice.oneIn(10) ? dice.pick(...rows[target.name]) : current);
  }

  function list({ kind, relation, dto }, table, row) {
    const { target } = relation;
    if (dice.oneIn(16)) return null;
    const members = row ? membersOf(rows, table, row, relation) : [];
    const kept = dice.oneIn(2) ? members : dice.some(members);
    const stranger = dice.oneIn(kind === 'ids' ? 2 : 6)
      ? kind === 'ids'
        ? likelyRow(target)
        : dice.pick(...rows[target.name])
      : undefined;
    const strangers = stranger && !members.includes(stranger) ? [stranger] : [];
    if (kind === 'ids') return [...kept, ...strangers].map((it) => keyOf(target, it));
    const items = [
      ...kept.map((member) => objectFor(dto, member, member)),
      ...strangers.map((other) => objectFor(dto, undefined, other)),
      ...(dice.oneIn(2) ? [objectFor(dto, undefined, undefined)] : []),
    ];
    if (target.indexes?.length && !dice.oneIn(5)) dealAgain(dto, items, members, dice, () => serial++);
    return items;
  }

  function valueFor(field, table, row) {
    const orNull = (value) => (dice.oneIn(5) ? null : value);
    switch (field.kind) {
      case 'column':
        if (field.name === 'title') return row && dice.oneIn(40) ? null : newTitle();
        if (field.name === 'seat') return row?.seat ?? seatOf(field.column, dice.oneIn(8) ? 1 : serial++);
        if (field.name === 'lead') return row?.lead ?? Number(dice.oneIn(8));
        return row && dice.oneIn(3) ? row[field.name] : orNull(randomValue(field.column.type, dice));
      case 'jsonPath':
        return orNull(dice.below(3));
      case 'city':
        return orNull('Bergen');
      case 'address':
        return orNull({ city: orNull('Bergen') });
      case 'version':
        return row?.version ?? null;
      case 'shown':
        return 'ignored';
      case 'ids':
      case 'list':
        return list(field, table, row);
      default:
        return toOne(field, row);
    }
  }

  function isNeeded({ kind, relation, column }, row) {
    const takesNoNull = column?.required || relation?.nullable === false;
    if (call === 'patch') return !row && takesNoNull;
    return (call === 'replace' ? takesNoNull || kind === 'path' : !row && takesNoNull) && !dice.oneIn(40);
  }

  /** `row` is the stored row that the object stands for, and `named` the one whose key it carries. */
  function objectFor({ table, fields }, row, named) {
    const keyed = fields.find(({ kind }) => kind === 'key');
    const ownKey = keyed && !keyed.readOnly && table.key !== 'serial' ? keyCells(table, serial++) : undefined;
    const takesDefault = table.keyDefault && !named && dice.oneIn(2);
    const body = keyed && !takesDefault && (named ?? ownKey) ? keyFieldsOf(table, named ?? ownKey) : {};
    for (const field of fields.filter(({ kind }) => kind !== 'key')) {
      if (isNeeded(field, row) || dice.oneIn(2)) body[field.name] = valueFor(field, table, row);
    }
    return body;
  }

  const [book, other] = rows[root.table.name];
  if (dice.oneIn(call === 'patch' ? 12 : 40)) return {};
  const row = call === 'create' ? undefined : book;
  return objectFor(root, row, dice.oneIn(20) ? other : row);
}
