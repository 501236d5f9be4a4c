import type { EntityModel } from '../../entity-model/entity-model.js';
import { withoutDeleted } from '../../orm/query/row-query.js';
import type { Cells, Statements, TableQuery } from '../../orm/tables/tables.js';

export function deletionCells({ softDelete }: EntityModel): Cells {
  return { [softDelete as string]: new Date() };
}

/** The queries of some statements, with the soft-deleted rows left out. */
export function hidingDeleted(statements: Statements): Pick<Statements, 'select' | 'count'> {
  const [select, count] = [statements.select.bind(statements), statements.count.bind(statements)];
  const narrowed = (model: EntityModel, query: TableQuery): TableQuery => ({
    ...withoutDeleted(model, query),
    // A join takes no condition, so such a row comes by a query of its own.
    joined: query.joined?.filter(({ relation }) => !relation.related().hidesRows()) ?? [],
  });
  return {
    select: (model, cells, query) => select(model, cells, narrowed(model, query)),
    count: (model, query) => count(model, narrowed(model, query)),
  };
}
