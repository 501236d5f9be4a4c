import { type EntityModel, propertiesAlong, type RelationModel } from '../../entity-model/entity-model.js';
import type { Match, SortTerm, VisibleRows } from './row-query.js';

// An order must tell nothing of the related rows that `rowFilter` hides.

interface Link {
  readonly path: string;
  readonly relation: RelationModel;
}

/** Leaves out the terms that lead through an entity of which no row can be seen. */
export function visibleTerms(
  order: readonly SortTerm[],
  model: EntityModel,
  visible: VisibleRows,
): SortTerm[] {
  return order.filter(({ path }) =>
    linksTo(path, model).every(({ relation }) => visible.matches(relation.related())),
  );
}

/** Whether some row may reach a hidden one on the way to a term's value. `count` counts the rows that are sorted. */
export async function leadsToHiddenRow(
  { path }: SortTerm,
  model: EntityModel,
  visible: VisibleRows,
  count: (further: readonly Match[]) => Promise<number>,
): Promise<boolean> {
  const all = linksTo(path, model);
  const links = all.slice(0, all.findLastIndex(({ relation }) => visible.isFiltered(relation.related())) + 1);
  let linked = links.length > 0 ? await count([]) : 0;
  const above: Match[] = [];
  for (const { path, relation } of links) {
    const { foreignKey, foreignKeyColumns = [], nullable, holder, name } = relation;
    const column = foreignKeyColumns.find((it) => holder.properties.get(it)?.nullable);
    if (foreignKey === undefined || (nullable && foreignKey.length > 1 && column === undefined)) return true;
    const nullAt = foreignKey.length > 1 ? `${path.slice(0, -name.length)}${column}` : path;
    if (nullable) linked -= await count([...above, { paths: [nullAt], keys: [[null]] }]);
    const filter = visible.matches(relation.related()) ?? [];
    above.push(...filter.map(({ paths, keys }) => ({ paths: [`${path}.${paths[0]}`], keys })));
    if (filter.length > 0 && (await count(above)) < linked) return true;
  }
  return false;
}

function linksTo(path: string, model: EntityModel): Link[] {
  const names = path.split('.').slice(0, -1);
  return propertiesAlong(model, names).flatMap((relation, at) =>
    relation.kind === 'relation' ? { path: names.slice(0, at + 1).join('.'), relation } : [],
  );
}
