import { toOnesOf } from './schema.js';
import { joinSidesOf, physicalTables } from './tables.js';

/**
 * A schema as an ORM without entities declares it. Each table has `links`, whose foreign keys it holds, and the `lists`
 * that lead back. `joined` are the two ends of an implicit join table.
 */
export function plainTables(schema) {
  const { root } = schema;
  const tags = root.relations.find(({ kind }) => kind === 'links');
  const linksOf = (name) => {
    const table = schema.tables.find((it) => it.name === name);
    if (table) return toOnesOf(table);
    const [own, other] = joinSidesOf(root, tags);
    return [{ ...own, list: tags }, other];
  };
  const tables = physicalTables(schema)
    .filter(({ name }) => tags.hasRows || name !== tags.table)
    .map((table) => ({
      ...table,
      links: linksOf(table.name).map((link) => ({
        ...link,
        id: `${table.name}_${link.name}`,
        from: table.name,
      })),
    }));
  return tables.map((table) => ({
    ...table,
    lists: tables.flatMap(({ links }) => links).filter(({ target }) => target.name === table.name),
    joined: tags.hasRows
      ? undefined
      : { [root.name]: [tags.name, tags.target.name], [tags.target.name]: ['books', root.name] }[table.name],
  }));
}
