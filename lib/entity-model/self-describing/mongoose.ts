import { failures } from '../../errors/transfer-messages.js';
import { type Class, type Fields, nameOf } from '../../reflection/classes.js';
import { findMember } from '../../reflection/members.js';
import { rememberProperties } from '../../reflection/remember.js';
import { isArray, isMap, isObject, isPlainObject } from '../../reflection/values.js';
import type { Journal, PropertyAccess } from '../orm-plugin.js';

interface Document extends Fields {
  readonly isNew: boolean;
  readonly $isSubdocument?: boolean;
  readonly $__isNested?: boolean;
  readonly $__: { readonly selected?: Fields | null; readonly nestedPath?: string };
  readonly _doc: Fields;
  readonly schema: { pathType(path: string): string };
  isSelected(path: string): boolean;
  markModified(path: string): void;
  $createModifiedPathsSnapshot?(): unknown;
  $restoreModifiedPathsSnapshot(snapshot: unknown): void;
}

/** The document around each nested path's object that a write has entered. */
const documents = new WeakMap<object, Document>();

export function isMongooseClass({ prototype }: Class): boolean {
  return 'markModified' in prototype && 'isModified' in prototype;
}

export function isMongooseArray(array: unknown[]): boolean {
  return (array as unknown as Fields).isMongooseArray === true;
}

/** A reference that is not populated holds an ObjectId, whose own `id` is its bytes. */
export function objectIdProperty({ prototype }: Class, name: string): PropertyAccess | undefined {
  if (name !== 'id' || !('toHexString' in prototype) || !('_bsontype' in prototype)) return undefined;
  return { kind: 'column', get: (id) => (id as { toHexString(): string }).toHexString() };
}

export function mongooseProperty(type: Class, name: string): PropertyAccess {
  const place = (owner: object): { document: Document; path: string } => {
    const { $__isNested: isNested, $__: state } = owner as Document;
    const document = isNested ? documents.get(owner) : undefined;
    return {
      document: document ?? (owner as Document),
      path: document ? `${state.nestedPath}.${name}` : name,
    };
  };
  return {
    kind: 'column',
    undeclared: findMember(type, name) === undefined,
    isLoaded(owner) {
      const { document, path } = place(owner);
      // Mongoose saves the keys of a nested path one by one, and anything else whole.
      if (document.isNew || document.schema.pathType(path) !== 'real') return true;
      const value = (owner as Fields)[name];
      const tracksItself = isObject(value) && !isUntracked(value);
      return document.isSelected(path) && (tracksItself || !isPartlySelected(document, path));
    },
    beforeEdit(owner, journal) {
      const { document, path } = place(owner);
      if (document.schema.pathType(path) === 'nested')
        documents.set((owner as Fields)[name] as object, document);
      if (document === owner) rememberDocument(document, name, journal);
    },
    beforeItems(owner, items) {
      const { document, path } = place(owner);
      const stored = (owner as Fields)[name] as unknown[];
      const onlyAdds = stored.every((item, index) => item === items[index]);
      if (!onlyAdds && isPartlySelected(document, path)) throw failures.notLoaded(nameOf(type), path);
    },
    afterEdit(owner, value) {
      const { document, path } = place(owner);
      if (isUntracked(value)) document.markModified(path);
    },
  };
}

/** The content of a `Mixed` path, inside which Mongoose sees no change. */
function isUntracked(value: unknown): boolean {
  return isPlainObject(value) || (isArray(value) && !isMongooseArray(value));
}

function isPartlySelected({ $__: { selected } }: Document, path: string): boolean {
  return Object.keys(selected ?? {}).some((name) => name.startsWith(`${path}.`));
}

/** Undoing through a path's setter would run the setter on its own result, so the raw values go back last. */
function rememberDocument(document: Document, name: string, journal: Journal): void {
  // The top document's snapshot covers its parts.
  const snapshot = document.$isSubdocument ? undefined : document.$createModifiedPathsSnapshot?.();
  if (snapshot !== undefined) journal.onRollback(() => document.$restoreModifiedPathsSnapshot(snapshot));
  const remember = (raw: Fields, key: string, path: string): void => {
    journal.onRollback(rememberProperties(raw, [key]));
    const inner = raw[key];
    rememberMap(inner, journal);
    if (document.schema.pathType(path) !== 'nested' || !isPlainObject(inner)) return;
    const before = { ...inner };
    journal.onRollback(() => Object.keys(inner).forEach((added) => added in before || delete inner[added]));
    for (const innerKey of Object.keys(inner)) remember(inner, innerKey, `${path}.${innerKey}`);
  };
  if (isObject(document._doc)) remember(document._doc, name, name);
}

/** Mongoose's own `set` puts back a copy of a subdocument, which would keep the edits that the original loses. */
function rememberMap(map: unknown, journal: Journal): void {
  if (!isMap(map)) return;
  const entries = [...map];
  journal.onRollback(() => {
    Map.prototype.clear.call(map);
    for (const [key, value] of entries) Map.prototype.set.call(map, key, value);
  });
  for (const [, value] of entries) rememberMap(value, journal);
}
