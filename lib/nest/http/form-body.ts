import type { Fields } from '../../reflection/classes.js';
import { isPlainObject } from '../../reflection/values.js';

const FORM = /^(application\/x-www-form-urlencoded|multipart\/form-data)\b/i;
const BRACKETED = /^[^[\]]+(\[[^[\]]+\]){0,32}(\[\])?$/;

export function isForm(contentType: unknown): boolean {
  return typeof contentType === 'string' && FORM.test(contentType);
}

/** Makes objects of names such as `lines[0][quantity]`, which Express does itself and Fastify does not. */
export function nestedForm(body: unknown): unknown {
  if (!isPlainObject(body)) return body;
  const made = new Set<unknown>();
  const root: Fields = Object.create(null) as Fields;
  for (const [name, value] of Object.entries(body)) {
    const steps = BRACKETED.test(name) ? (name.match(/[^[\]]+/g) as string[]) : [name];
    const last = steps.pop() as string;
    let owner: Fields | undefined = root;
    for (const step of steps) {
      if (owner !== undefined && !(step in owner)) made.add((owner[step] = Object.create(null)));
      owner = made.has(owner?.[step]) ? (owner?.[step] as Fields) : undefined;
    }
    // A name that clashes with another stays as it is, and is then one that the DTO does not declare.
    if (owner === undefined || last in owner) root[name in root ? `${name}[]` : name] = value;
    else owner[last] = value;
  }
  return root;
}
