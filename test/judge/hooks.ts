import type { Dice } from '../properties/dice.js';
import { isShown, keyCells, keyOf, linkedRow, linkTo, membersOf, pointsAt, randomValue } from './rows.js';
import { foreignKeyOf } from './schema.js';

/** Reads and sets members on any ORM, whatever wraps them. */
function accessOf({ entities, plugin }) {
  const propertyOf = (table, name) => plugin.propertiesOf(entities[table.name]).get(name);
  const get = async (table, owner, name) => (propertyOf(table, name).get ?? ((it) => it[name]))(owner);
  const set = (table, owner, name, value) =>
    (propertyOf(table, name).set ?? ((it) => (it[name] = value)))(owner, value);
  const fetch = (table, row) =>
    plugin.retriever.retrieveByPrimaryKey(entities[table.name], entities[table.name], keyOf(table, row));
  return { get, set, fetch, make: (table, values) => Object.assign(new entities[table.name](), values) };
}

const digestOf = (titles) =>
  titles
    .map((it) => it?.replace(/(.)\w* /, '$1') ?? '-')
    .sort()
    .join()
    .slice(0, 40);

// Each step has what it `needs`, what it does to the book (`run`), and what that means for the rows (`expect`).
const STEPS = {
  setsColumn({ book, dice }) {
    const { name, type } = dice.pick(
      ...book.columns.slice(1).filter((it) => ['int', 'text'].includes(it.type)),
    );
    const value = dice.oneIn(5) ? null : randomValue(type, dice);
    return {
      needs: [name],
      run: (entity) => (entity[name] = value),
      expect: ({ root, set }) => set(root, { [name]: value }),
    };
  },

  storesWhatItSees({ book, relation }) {
    const [chapters, writer] = [relation('chapters'), relation('writer')];
    const [reader, land] = [chapters.target.relations[0], writer.target.relations[0]];
    return {
      needs: ['chapters.reader.title', 'writer.land.title'],
      async run(entity, { get }) {
        const person = await get(book, entity, 'writer');
        const seen = [person && (await get(writer.target, person, 'land'))];
        for (const chapter of await get(book, entity, 'chapters'))
          seen.push(await get(chapters.target, chapter, 'reader'));
        entity.section = digestOf(seen.map((it) => it?.title));
      },
      expect({ rows, root, set }) {
        const shown = (row, link) => [row && linkedRow(rows, row, link)].find((it) => it && isShown(it));
        const seen = [
          shown(shown(root, writer), land),
          ...membersOf(rows, book, root, chapters).map((it) => shown(it, reader)),
        ];
        set(root, { section: digestOf(seen.map((it) => it?.title)) });
      },
    };
  },

  setsLink({ book, relation, rows, dice }) {
    const link = relation(dice.pick('writer', 'cover'));
    const target = dice.oneIn(5) ? undefined : dice.pick(...rows[link.target.name].filter(isShown));
    const byColumn = link.beside && dice.oneIn(2);
    return {
      needs: dice.oneIn(2) ? [link.name] : [],
      async run(entity, { set, fetch }) {
        if (byColumn) entity[foreignKeyOf(link)[0].name] = target ? keyOf(link.target, target) : null;
        else set(book, entity, link.name, target ? await fetch(link.target, target) : null);
      },
      expect({ rows, root, set, outcome }) {
        const former = linkedRow(rows, root, link);
        // What the body has put behind the link may go unstored, and null over a hidden row is no change that could be seen.
        if (
          former &&
          (outcome.created.has(former) ||
            outcome.edited.has(former) ||
            outcome.touched.has(former) ||
            (!isShown(former) && !target))
        )
          outcome.isOpen = true;
        // A second entity for the linked row has columns that the first had not loaded.
        for (const row of [root, ...(former && target && pointsAt(root, link, target) ? [former] : [])])
          outcome.touched.add(row);
        set(root, linkTo(link, target));
      },
    };
  },

  editsItems({ book, relation }) {
    const chapters = relation('chapters');
    return {
      needs: ['chapters.section'],
      async run(entity, { get }) {
        for (const chapter of await get(book, entity, 'chapters')) chapter.section = 'hooked';
      },
      expect({ rows, root, set, outcome }) {
        outcome.refusable ??= this.isLinked && 'the body only links these rows';
        for (const chapter of membersOf(rows, book, root, chapters)) set(chapter, { section: 'hooked' });
      },
    };
  },

  editsLinkedRow({ book, relation }) {
    return {
      needs: ['writer.section'],
      run: async (entity, { get }) =>
        Object.assign((await get(book, entity, 'writer')) ?? {}, { section: 'hooked' }),
      expect({ rows, root, set, outcome }) {
        const writer = linkedRow(rows, root, relation('writer'));
        outcome.refusable = 'the body may only link that row';
        if (writer && isShown(writer)) set(writer, { section: 'hooked' });
      },
    };
  },

  addsItem({ book, relation, rows, dice }) {
    const { target } = relation('chapters');
    const key = target.key === 'serial' ? {} : keyCells(target, 40);
    const [reader, person] = [target.relations[0], rows.person[0]];
    const isNeeded = !dice.oneIn(4);
    return {
      needs: isNeeded ? ['chapters'] : [],
      async run(entity, { get, set, make, fetch }) {
        const chapter = make(target, { ...key, title: 'hooked' });
        set(target, chapter, 'reader', await fetch(reader.target, person));
        if (entity.chapters?.add) entity.chapters.add(chapter);
        else
          set(book, entity, 'chapters', [
            ...((isNeeded ? await get(book, entity, 'chapters') : entity.chapters) ?? []),
            chapter,
          ]);
      },
      expect({ root, create, outcome }) {
        if (!isNeeded || target.key !== 'serial')
          outcome.refusable = 'the list is not loaded, or the key may be that of a stored row';
        outcome.touched.add(root);
        create(target, 'hooked', key, {
          title: 'hooked',
          ...linkTo(target.parent, root),
          ...linkTo(reader, person),
        });
      },
    };
  },
};

/** A `beforeSave` with its `needs`, as `options`, and what it does to the rows that the body has left, as `expect`. */
export function randomHook({ schema, database }, rows, dto, dice: Dice) {
  const book = schema.root;
  const relation = (name) => book.relations.find((it) => it.name === name);
  const name = dice.pick(...Object.keys(STEPS));
  const step = STEPS[name]({ book, relation, rows, dice });
  step.isLinked = dto.fields.some((it) => it.name === 'chapters' && it.kind === 'ids');
  return {
    name: `${name} (${step.needs})`,
    options: { needs: step.needs, beforeSave: (entity) => step.run(entity, accessOf(database)) },
    mayMendBody: name === 'setsLink',
    expect: (model) => step.expect(model),
  };
}
