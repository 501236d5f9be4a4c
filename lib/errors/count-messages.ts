/** The wording of mistakes in `@DtoCount` and `@DtoExists`. Whoever reports one puts the class and field before it. */
export const countMessages = {
  notAList: (path: string): string =>
    `"${path}" is no list, so it has no items to count. Name a to-many relation.`,
  throughList: (list: string): string =>
    `the path goes on after the list "${list}". Count that list itself, and narrow it with match.`,
  badMatch: (found: string): string =>
    `its match gave ${found}. It must give an object of values, such as { user: id }, and cannot be async.`,
  badValue: (path: string, found: string): string =>
    `its match has ${found} for "${path}", where a plain value, a key or null belongs.`,
  unknownName: (entity: string, path: string, hint: string): string =>
    `its match names "${path}", which is neither a column of ${entity} nor a relation whose foreign key it has.${hint}`,
};
