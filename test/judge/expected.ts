import { isDeepStrictEqual } from 'node:util';
import { json } from '../support/helpers.js';
import { firstClash } from './constraints.js';
import { isShown, keyOf, linkedRow, linkTo, membersOf, pointsAt } from './rows.js';
import { diesWithParent, KEYS, slugOf, toOnesOf } from './schema.js';
import { joinSidesOf } from './tables.js';

// What a write means, worked out on plain rows. This file knows neither the library nor an ORM.

/** No rows would be right, so the write has to be refused. */
class Impossible extends Error {}

/**
 * Gives the `rows` after a write and the `root` among them, or the reason why it is `impossible`. `refusable` is set where a refusal is as
 * good, and `isOpen` where a hook leaves more than one right outcome. `edited` has the rows whose columns were written, and `touched` those whose lists or links were.
 * `generatedId(table, title)` gives the key that the database chose for a new row. With `mapping.byRepository`, the
 * rules are those of the repository, and otherwise those that an ORM's own save can keep.
 */
export function expectedRows(mapping, before, { call, body, hook, ...more }, generatedId) {
  const rows = json(before);
  const outcome: any = { rows, edited: new Set(), touched: new Set(), created: new Set() };
  const [released, unknown, listed, removals] = [new Set(), new Set(), new Set(), []];
  const { byRepository } = mapping;
  const claimed = new Map();
  const [relinked, formerParents] = [[], []];
  /** The soft-deleted rows whose keys new ones have, which is sound only if they go with their parents. */
  const hiddenRivals = [];
  const originals = Object.fromEntries(Object.keys(rows).map((name) => [name, [...rows[name]]]));
  const byKey = (table, key) => rows[table.name].find((row) => isDeepStrictEqual(keyOf(table, row), key));
  const sentKey = (table, object) => (KEYS[table.key][0].name in object ? keyOf(table, object) : undefined);
  const refuse = (reason) => {
    throw new Impossible(reason);
  };

  function set(row, cells, changed = outcome.edited) {
    for (const [name, value] of Object.entries(cells)) {
      if (!isDeepStrictEqual(row[name], value)) changed.add(row);
      row[name] = value;
    }
  }

  /** A cell that the body reaches twice keeps its one edit. */
  function edit(table, row, cells) {
    const stored = before[table.name][originals[table.name].indexOf(row)];
    for (const [name, value] of Object.entries(cells)) {
      const isEdited = byRepository && stored && !isDeepStrictEqual(row[name], json(stored[name] ?? null));
      if (isEdited && isDeepStrictEqual(value, json(stored[name] ?? null))) continue;
      if (isEdited && !isDeepStrictEqual(value, row[name])) refuse('a cell is edited twice');
      set(row, { [name]: value });
    }
  }

  function fetch(table, key) {
    const row = byKey(table, key);
    return row && isShown(row) ? row : refuse('a key names no row');
  }

  function create(table, title, keyCells, link = {}) {
    const row = Object.fromEntries(Object.keys(before[table.name][0]).map((name) => [name, null]));
    for (const { name, type, initial } of table.columns)
      if (initial !== undefined) row[name] = type === 'decimal' ? Number(initial) : json(initial);
    for (const column of table.columns) row[column.name] = column.default ?? row[column.name];
    if (table.keyDefault) row.place = table.keyDefault;
    if (table.address?.initial) row.address_zip = table.address.initial;
    Object.assign(row, table.version && { version: 1 }, link, keyCells);
    if (table.key === 'serial') row.id ??= generatedId(table, title);
    if (KEYS[table.key].some(({ name }) => row[name] === null)) refuse('a new row has no key');
    const rivals =
      table.key === 'inParent'
        ? rows[table.name].filter(
            (it) => it.parent_id === row.parent_id && it.parent_code === row.parent_code,
          )
        : rows[table.name];
    const rival = rivals.find((it) => isDeepStrictEqual(keyOf(table, it), keyOf(table, row)));
    if (rival && byRepository && !isShown(rival)) hiddenRivals.push([table, rival]);
    else if (rival) refuse('a key is taken');
    rows[table.name].push(row);
    outcome.created.add(row);
    return row;
  }

  function createFrom(dto, object, link?, key?) {
    const keys = dto.fields.filter(
      ({ kind, name, readOnly }) => kind === 'key' && !readOnly && name in object,
    );
    const cells = Object.fromEntries(keys.map(({ name }) => [name, object[name]]));
    return write(dto, create(dto.table, object.title, key ?? cells, link), object);
  }

  function toOne({ kind, relation, dto }, row, value) {
    const { target } = relation;
    const linked = linkedRow(rows, row, relation);
    const current = linked && isShown(linked) ? linked : undefined;
    const link = (other) => set(row, linkTo(relation, other));
    if (['path', 'nested'].includes(kind) && relinked.some(([owner, it]) => owner === row && it === relation))
      outcome.refusable = 'one field links a row that another edits';
    if (kind === 'path') {
      if (value === null && (outcome.created.has(row) || !relation.nullable))
        outcome.refusable = 'the check of a body takes no null here';
      if (current) return edit(target, current, { title: value });
      return value === null ? undefined : link(Object.assign(create(target, value, {}), { title: value }));
    }
    if (value === null && !relation.nullable)
      outcome.refusable = 'the check of a body sees a null that a later field would overwrite';
    if (value === null) return link(undefined);
    if (kind === 'foreignKey' && !byRepository)
      return link(byKey(target, value) ?? refuse('a foreign key names no row'));
    if (kind !== 'nested') {
      const key = kind === 'parent' ? keyOf(target, value) : value;
      if (linked && isDeepStrictEqual(keyOf(target, linked), key)) return undefined;
      relinked.push([row, relation]);
      return link(fetch(target, key));
    }
    const key = sentKey(target, value);
    const writesKey = dto.fields.some((field) => field.kind === 'key' && !field.readOnly);
    // A new owner gets a copy of what it holds alone.
    const mayBeNew = writesKey || (relation.exclusive && outcome.created.has(row));
    if (key !== undefined && (current ? !isDeepStrictEqual(keyOf(target, current), key) : !mayBeNew))
      refuse('a nested object names another row');
    if (key !== undefined && !current && !writesKey && mapping.hasPlainRows)
      outcome.refusable = 'a plain row may not tell that it holds another alone';
    return current ? write(dto, current, value) : link(createFrom(dto, value));
  }

  function join(table, row, relation, member, linked) {
    const [own, other] = joinSidesOf(table, relation);
    rows[relation.table] = rows[relation.table].filter(
      (it) => !pointsAt(it, own, row) || !pointsAt(it, other, member),
    );
    if (linked) rows[relation.table].push({ ...linkTo(own, row), ...linkTo(other, member) });
  }

  function noteFormerParent(table, child, member) {
    const stored = before[child.name][originals[child.name].indexOf(member)];
    const parent = stored && originals[table.name].find((it) => pointsAt(stored, child.parent, it));
    if (parent && table.version) formerParents.push(parent);
  }

  /** The soft-deleted child that a key brings back. */
  function removedMember(child, parent, { kind }, key) {
    if (!byRepository || !mapping.deletesSoftly || kind !== 'many' || child.key === 'serial')
      return undefined;
    const isIt = (it) =>
      !isShown(it) && pointsAt(it, child.parent, parent) && isDeepStrictEqual(keyOf(child, it), key);
    return originals[child.name][before[child.name].findIndex(isIt)];
  }

  function list(field, table, row, sent) {
    const { kind, relation, dto } = field;
    const { target } = relation;
    const members = outcome.created.has(row)
      ? []
      : membersOf(before, table, row, relation).map(
          (it) => rows[target.name][before[target.name].indexOf(it)],
        );
    const link = relation.kind === 'many' ? linkTo(target.parent, row) : {};
    const next = sent.map((item) => {
      const key = kind === 'ids' ? item : sentKey(target, item);
      const member = members.find((it) => isDeepStrictEqual(keyOf(target, it), key));
      if (kind === 'ids') return member ?? fetch(target, key);
      if (member) return write(dto, member, item);
      if (key !== undefined && field.onUnknownKey) refuse('a key is not in the list');
      const removed = key !== undefined && removedMember(target, row, relation, key);
      if (removed) return (set(removed, { deleted_at: null }, outcome.touched), write(dto, removed, item));
      const other = byRepository && key !== undefined && target.key !== 'inParent' && byKey(target, key);
      if (other && relation.kind === 'many' && isShown(other) && !outcome.created.has(other)) {
        if (claimed.size === claimed.set(other, row).size) refuse('a row is claimed twice');
        return write(dto, other, item);
      }
      if (byRepository && key !== undefined && target.key === 'serial') refuse('a generated key is unknown');
      if (key !== undefined && target.key !== 'inParent') unknown.add(byKey(target, key));
      return createFrom(dto, item, link);
    });
    for (const member of kind === 'ids' && relation.kind === 'many' ? new Set(next) : [])
      if (listed.size === listed.add(member).size) outcome.refusable = 'a row stands in two lists';
    for (const member of next.filter((it) => !members.includes(it))) {
      outcome.touched.add(row);
      if (kind === 'ids' && relation.kind === 'many' && byRepository) noteFormerParent(table, target, member);
      if (relation.kind === 'links') join(table, row, relation, member, true);
      else set(member, link, outcome.touched);
    }
    for (const member of field.removeMissing === false ? [] : members.filter((it) => !next.includes(it))) {
      outcome.touched.add(row);
      if (relation.kind === 'links') join(table, row, relation, member, false);
      else removals.push({ field, row, member });
    }
  }

  /** In a PUT an absent field counts as null, unless the client could not have read it, or it cannot change. */
  function withNulls({ table, fields }, row, object) {
    const isFrozen = ({ kind, name }) =>
      !outcome.created.has(row) &&
      table.columns.some((it) => it.frozen && it.name === (kind === 'jsonPath' ? 'data' : name));
    const emptied = fields.filter((it) => it.kind !== 'key' && !it.writeOnly && !isFrozen(it));
    return { ...Object.fromEntries(emptied.map(({ name }) => [name, null])), ...object };
  }

  function write({ table, fields }, row, sent) {
    const object = call === 'replace' ? withNulls({ table, fields }, row, sent) : sent;
    for (const field of fields.filter(({ name, readOnly }) => name in object && !readOnly)) {
      const value = object[field.name];
      // A column that is never read need not be loaded, and is then written whatever it held.
      if (field.writeOnly) outcome.touched.add(row);
      // The check of a body sees a null that a later field would overwrite.
      if (byRepository && field.column?.required && value === null) refuse('a column cannot be null');
      if (field.kind === 'key') {
        if (row[field.name] !== value) refuse('a key is changed');
      } else if (field.kind === 'column') edit(table, row, { [field.name]: json(value) });
      else if (field.kind === 'jsonPath')
        set(row, { data: row.data || value !== null ? { ...row.data, x: value } : null });
      else if (field.kind === 'city') set(row, { address_city: value });
      else if (field.kind === 'address')
        set(row, value ? { address_city: value.city } : { address_city: null, address_zip: null });
      else if (field.kind === 'ids' || field.kind === 'list') list(field, table, row, value ?? []);
      else toOne(field, row, value);
    }
    return row;
  }

  const childrenOf = (table, row, among = rows) =>
    table.relations
      .filter(({ kind }) => kind === 'many')
      .flatMap(({ target }) =>
        among[target.name].filter((it) => pointsAt(it, target.parent, row)).map((it) => [target, it]),
      );

  function destroy(table, row, dto?) {
    for (const [child, member] of childrenOf(table, row)) {
      const field = dto?.fields.find(({ relation, readOnly }) => relation?.target === child && !readOnly);
      const onlyLinks = byRepository && field?.kind === 'ids';
      if (diesWithParent(child) && !(onlyLinks && child.parent.nullable)) destroy(child, member, field?.dto);
      else set(member, linkTo(child.parent, undefined), outcome.touched);
    }
    rows[table.name] = rows[table.name].filter((it) => it !== row);
  }

  /** Removals come last, since a row that one list of ids gives up may be in another by now. */
  function remove({ field, row, member }) {
    const { target, orphans } = field.relation;
    if (!pointsAt(member, target.parent, row)) return void (outcome.refusable = 'a row moves');
    for (const it of [member, ...childrenOf(target, member).map(([, child]) => child)]) released.add(it);
    const unlinks = target.parent.nullable && (orphans === 'default' || orphans === 'keep');
    if (unlinks) return set(member, linkTo(target.parent, undefined), outcome.touched);
    if (field.kind === 'ids') refuse('a list of ids would delete a row');
    if (orphans === 'soft') return set(member, { deleted_at: true }, outcome.touched);
    if (orphans === 'default') outcome.refusable = 'nothing says that an orphan is deleted';
    destroy(target, member);
  }

  function removeByRepository({ field, row, member }) {
    const { target, orphans } = field.relation;
    released.add(member);
    if (!pointsAt(member, target.parent, row)) return;
    for (const [child, it] of childrenOf(target, member, before))
      released.add(byKey(child, keyOf(child, it)));
    if (field.kind === 'ids' && !target.parent.nullable) refuse('a list of ids would delete a row');
    const unlinks = field.kind === 'ids' || (target.parent.nullable && ['default', 'keep'].includes(orphans));
    if (unlinks) set(member, linkTo(target.parent, undefined), outcome.touched);
    else if (target.softDelete && mapping.deletesSoftly) set(member, { deleted_at: true }, outcome.touched);
    else destroy(target, member, field.dto);
  }

  function deleteBook(dto, book) {
    const { table } = dto;
    if (table.softDelete && mapping.deletesSoftly) return set(book, { deleted_at: true }, outcome.touched);
    const tags = table.relations.find(({ kind }) => kind === 'links');
    for (const tag of rows[tags.target.name]) join(table, book, tags, tag, false);
    destroy(table, book, dto);
  }

  /** A list of ids with all that the list has, and with or without some keys. */
  function changeLinks({ table, fields }, book) {
    const { relation } = more as any;
    const held = membersOf(before, table, book, relation).map((it) => keyOf(relation.target, it));
    const others = held.filter((key) => !body.some((it) => isDeepStrictEqual(it, key)));
    if (call === 'link') for (const key of body) fetch(relation.target, key);
    list({ kind: 'ids', relation }, table, book, call === 'link' ? [...others, ...body] : others);
    outcome.raisesRoot = fields.some((it) => it.relation === relation && !it.readOnly);
    if (outcome.raisesRoot) return book;
    formerParents.length = 0;
    outcome.touched.delete(book);
    return book;
  }

  function perform(dto, book) {
    const { set: decided, keyCells } = more as any;
    if (call === 'link' || call === 'unlink') return changeLinks(dto, book);
    if (call === 'createMany') return body.map((it) => createFrom(dto, it));
    if (call === 'delete') {
      const books = body.map((at) => originals[dto.table.name][at]).filter(isShown);
      return books.map((it) => deleteBook(dto, it));
    }
    const sent = Object.fromEntries(Object.entries(body).filter(([name]) => !(name in (decided ?? {}))));
    const root = call === 'create' ? createFrom(dto, sent, undefined, keyCells) : write(dto, book, sent);
    outcome.raisesRoot = call !== 'create';
    set(root, decided ?? {});
    return root;
  }

  function checkFrozen(table) {
    for (const [index, row] of before[table.name].entries()) {
      const now = originals[table.name][index];
      for (const { name } of table.columns.filter(({ frozen }) => frozen)) {
        if (!isDeepStrictEqual(row[name], now[name])) refuse('a column cannot be updated');
        if (outcome.touched.has(now)) outcome.refusable = 'a column that is never read cannot be updated';
      }
    }
  }

  function checkConstraints(table) {
    if (firstClash(table, rows[table.name])) refuse('a unique value is taken');
    for (const row of rows[table.name]) {
      if (table.columns.some(({ name, required }) => required && row[name] === null))
        refuse('a column cannot be null');
      if (table.listener) row.slug = slugOf(row);
      for (const relation of toOnesOf(table)) {
        const linked = linkedRow(rows, row, relation);
        if (!linked && !relation.nullable) refuse('a required link is missing');
        const sharing = rows[table.name].filter((it) => linked && pointsAt(it, relation, linked));
        if (relation.exclusive && sharing.length > 1) refuse('a one-to-one row is shared');
      }
    }
  }

  try {
    const { dto } = mapping;
    outcome.root = perform(dto, rows[dto.table.name][0]);
    removals.forEach(byRepository ? removeByRepository : remove);
    hook?.expect({ rows, root: outcome.root, outcome, set, create, join, destroy, refuse });
    if ([...claimed.keys()].some((row) => !released.has(row))) refuse('a row is taken from its parent');
    if (hiddenRivals.some(([table, row]) => rows[table.name].includes(row))) refuse('a key is taken');
    if (hiddenRivals.length > 0) outcome.refusable = 'a key is freed by the same write';
    if (byRepository) mapping.tables.forEach(checkFrozen);
    if ([...unknown].some((row) => released.has(row) && isShown(row)))
      refuse('a row would be deleted and made anew');
    mapping.tables.forEach(checkConstraints);
    // A later field may have put back what an earlier one changed.
    for (const { name } of mapping.tables)
      originals[name].forEach((row, at) => {
        if (isDeepStrictEqual(row, json(before[name][at])) && outcome.edited.delete(row))
          outcome.touched.add(row);
      });
    for (const parent of formerParents) outcome.edited.add(parent);
    return outcome;
  } catch (error) {
    if (error instanceof Impossible)
      return { impossible: error.message, isOpen: outcome.isOpen ?? (hook?.mayMendBody && !outcome.root) };
    throw error;
  }
}
