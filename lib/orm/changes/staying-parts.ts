import type { RelationModel } from '../../entity-model/entity-model.js';
import { foreignKeysOf } from '../../entity-model/foreign-keys.js';
import type { VisibleRows } from '../query/row-query.js';

/** The related entity's paths for the parts of a foreign key that a key of some other paths leaves as they are. */
export function stayingParts(
  relation: RelationModel,
  named: readonly string[],
  visible: VisibleRows | undefined,
): string[] {
  const { holder, foreignKey: all = [] } = relation;
  const key =
    all.length > 1 ? foreignKeysOf(holder).find(({ link }) => link?.property === relation) : undefined;
  if (key === undefined) return [];
  const unnamed = all.filter((path) => !named.includes(path));
  if (unnamed.length < all.length) return unnamed;
  // A key such as a slug names no part. Those stay that are there for more than this link.
  const isShared = (path: string, at: number): boolean =>
    !key.target.primaryKey.includes(path) ||
    key.writers[at].some(
      ({ member, part }) =>
        member !== key.link &&
        (part !== undefined ||
          holder.primaryKey.includes(member.path) ||
          (relation.nullable && !member.property.nullable) ||
          visible?.demanded(holder).has(member.path)),
    );
  const shared = all.filter(isShared);
  return shared.length < all.length ? shared : [];
}
