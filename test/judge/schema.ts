import type { Dice } from '../properties/dice.js';

// A schema is plain data that names no ORM. A table comes after those that it points at.

/** What a table's rows are known by. `inParent` is the parent's key and a number. */
export const KEYS = {
  serial: [{ name: 'id', type: 'int' }],
  text: [{ name: 'code', type: 'text' }],
  pair: [
    { name: 'area', type: 'int' },
    { name: 'mark', type: 'text' },
  ],
  inParent: [{ name: 'place', type: 'int' }],
};

export const slugOf = (row) => `${row.section ?? '-'}/${row.title}`;

/** The columns in which a to-one relation keeps its target's key. */
export const foreignKeyOf = ({ name, target, column }: any) =>
  KEYS[target.key].map((part) => ({ ...part, name: column ?? `${name}_${part.name}`, pointsAt: part.name }));

export const keyColumnsOf = (table) => [
  ...(table.key === 'inParent' ? foreignKeyOf(table.parent) : []),
  ...KEYS[table.key],
];

export const keyDefaultOf = (table, { name }) => (name === 'place' ? table.keyDefault : undefined);

export const toOnesOf = (table) => [
  ...(table.parent ? [table.parent] : []),
  ...table.relations.filter(({ kind }) => kind === 'one'),
];

/** Whether the database deletes the children of a deleted row. Otherwise it unlinks them. */
export const diesWithParent = ({ parent }) => !parent.nullable || parent.list.orphans === 'delete';

export function randomSchema(dice: Dice, can) {
  const tables = [];

  function table(name, keys) {
    const column = (name, type, initial) => ({
      name,
      type,
      initial: dice.oneIn(3) ? initial : undefined,
      hidden: dice.oneIn(8),
      frozen: can.freezeColumns && dice.oneIn(24),
    });
    const listener = dice.oneIn(3) ? dice.pick('method', 'subscriber') : undefined;
    const columns = [
      { name: 'title', type: 'text', required: true },
      { name: 'section', type: 'text' },
      column('rank', 'int', 7),
      column('role', 'text', 'user'),
      ...dice.some([
        column('price', 'decimal', '9.50'),
        column('day', 'day', undefined),
        column('data', 'json', { x: 0 }),
      ]),
    ];
    const address = dice.oneIn(2) ? { initial: dice.oneIn(2) ? '0000' : undefined } : undefined;
    const traits = { version: dice.oneIn(3), softDelete: dice.oneIn(3) };
    return { name, key: dice.pick(...keys), columns, address, listener, ...traits, relations: [] } as any;
  }

  const cascade = () => dice.pick('all', 'all', 'all', 'none', 'none', 'insert');

  function toOne(name, target, exclusive = false) {
    const nullable = exclusive || !dice.oneIn(4);
    return {
      kind: 'one',
      name,
      target,
      exclusive,
      nullable,
      cascade: cascade(),
      beside: target.key !== 'pair' && dice.oneIn(3) ? dice.pick('relationRules', 'columnRules') : undefined,
      initialNull: nullable && dice.oneIn(5),
      wrapped: dice.oneIn(6),
      eager: dice.oneIn(10),
    };
  }

  function children(owner, name, childName, keys) {
    const child = table(childName, keys);
    const nullable = child.key !== 'inParent' && dice.oneIn(2);
    const rules = ['default', 'delete', 'delete', ...(can.keepOrphans && nullable ? ['keep'] : [])];
    if (can.softDeleteOrphans && child.softDelete) rules.push('soft');
    const list = { kind: 'many', name, target: child, cascade: cascade(), orphans: dice.pick(...rules) };
    const beside = child.key !== 'inParent' && dice.oneIn(4) ? 'relationRules' : undefined;
    const initialNull = nullable && dice.oneIn(5);
    child.parent = {
      kind: 'one',
      name: 'parent',
      target: owner,
      nullable,
      cascade: 'none',
      beside,
      initialNull,
      wrapped: dice.oneIn(6),
      list,
    };
    owner.relations.push(list);
    tables.push(child);
    return child;
  }

  const anyKey = ['serial', 'serial', 'text', 'pair'];
  const [land, person, cover, tag] = ['land', 'person', 'cover', 'tag'].map((name) => table(name, anyKey));
  const book = table('book', ['serial', 'serial', 'text']);
  tables.push(land, person, cover, tag, book);
  person.relations.push(toOne('land', land));
  book.relations.push(toOne('writer', person), toOne('cover', cover, true));
  if (dice.oneIn(3)) book.relations.push(toOne('editor', person));
  book.relations.push({ kind: 'links', name: 'tags', target: tag, cascade: cascade(), table: 'book_tags' });
  const chapter = children(book, 'chapters', 'chapter', ['serial', 'serial', 'text', 'inParent']);
  chapter.relations.push(toOne('reader', person));
  if (chapter.key !== 'inParent') children(chapter, 'notes', 'note', ['serial', 'serial', 'text']);
  if (can.onlyPlainRows) keepToPlainRows(tables, book, can.hideJoinTables && dice.oneIn(2));
  if (can.haveNoDays) for (const it of tables) it.columns = it.columns.filter(({ type }) => type !== 'day');
  return { tables, root: book, constructsOnLoad: !dice.oneIn(4), variant: dice.below(3) };
}

/**
 * Takes out what an ORM without entities cannot declare. An initial value stands for a default there, the DTO says
 * which column is the version, and a join table is a table like any other unless it is `implicit`, as Prisma's may be.
 */
function keepToPlainRows(tables, root, implicit) {
  for (const table of tables) {
    Object.assign(table, {
      address: undefined,
      listener: undefined,
      softDelete: false,
      version: table === root && table.version && 'byDto',
    });
    for (const column of table.columns) if (column.type === 'json') column.initial = undefined;
    for (const relation of table.relations) if (relation.kind === 'many') relation.orphans = 'default';
  }
  const links = root.relations.find(({ kind }) => kind === 'links');
  Object.assign(
    links,
    implicit && links.target.key !== 'pair' ? { table: '_tags', columns: ['A', 'B'] } : { hasRows: true },
  );
}

/** A schema as text, for the report of a failure. */
export function describeSchema({ tables, ...rest }) {
  const brief = (key, value) =>
    ['target', 'root'].includes(key) ? value.name : key === 'list' ? undefined : value || undefined;
  return [rest, ...tables].map((part) => JSON.stringify(part, brief)).join('\n');
}
