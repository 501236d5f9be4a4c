import { Reference } from '@mikro-orm/core';
import { sameKey } from '../../entity-model/keys.js';
import type { Journal } from '../../entity-model/orm-plugin.js';
import type { Fields } from '../../reflection/classes.js';
import { rememberProperties } from '../../reflection/remember.js';
import { entityIn, isEntity } from './entity-state.js';
import { hidesLink, revealLink } from './hidden-links.js';
import { LinkSnapshot } from './link-snapshot.js';
import { isToOne, type Metadata, type Prop } from './metadata.js';
import { managerOf, stateOf } from './private-parts.js';

/** Of the properties that share a foreign-key column, a flush stores just one. So all get the new key. */
export function setTwins(owner: Fields, twins: readonly Prop[], value: unknown, journal: Journal): void {
  for (const twin of twins) {
    const key = keyOf(value);
    const { name } = twin;
    const held = keyOf(entityIn(owner, name) ?? owner[name]);
    if (sameKey(held, key) || (held === null && key === null && !hidesLink(owner, twin))) continue;
    if (!isToOne(twin) || twin.mapToPk) {
      journal.onRollback(
        isEntity(owner)
          ? new LinkSnapshot([owner]).slot(owner, name).restore
          : rememberProperties(owner, [name]),
      );
      owner[name] = key;
      continue;
    }
    const related = key === null ? undefined : referenceTo(owner, twin, key);
    journal.onRollback(new LinkSnapshot([owner]).link(owner, twin, related).restore);
    revealLink(owner, twin, journal);
    owner[name] = related ? Reference.wrapReference(related, twin as never) : null;
  }
}

function keyOf(value: unknown): unknown {
  return isEntity(value) ? stateOf(value).getPrimaryKey() : value;
}

function referenceTo(owner: object, { targetMeta }: Prop, key: unknown): object {
  const type = (targetMeta as Metadata).class as never;
  return (
    managerOf(owner)?.getReference(type, key as never) ?? Reference.createNakedFromPK(type, key as never)
  );
}
