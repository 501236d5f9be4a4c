import type { Fields } from '../../reflection/classes.js';
import { sampleOf } from '../../reflection/members.js';
import { isObject } from '../../reflection/values.js';
import { classOfHolder, familyOf, type Holder, isEmbedded } from './metadata.js';

/** New objects of the holder's classes and, for an embedded object, what new owners come with. */
export function samplesOf(holder: Holder): Fields[] {
  const made = familyOf(holder).flatMap((member): Fields[] => {
    const type = classOfHolder(member);
    const sample = type && sampleOf(type);
    return sample ? [sample] : [];
  });
  if (!isEmbedded(holder)) return made;
  const owners = samplesOf(holder.parentEmbeddedMetadata ?? holder.entityMetadata);
  return [...made, ...owners.map((owner) => owner[holder.propertyName]).filter(isObject)];
}

export function hasInitialValue(samples: readonly Fields[], name: string): boolean {
  try {
    return samples.some((sample) => sample[name] !== undefined);
  } catch {
    // A getter that fails on a new object might give anything on a loaded one.
    return true;
  }
}
