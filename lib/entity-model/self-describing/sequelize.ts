import type { Class, Fields } from '../../reflection/classes.js';
import { findMember } from '../../reflection/members.js';
import { rememberProperties } from '../../reflection/remember.js';
import { isObject } from '../../reflection/values.js';
import { sameKey } from '../keys.js';
import type { Journal, PropertyAccess } from '../orm-plugin.js';

interface Model extends Fields {
  readonly isNewRecord: boolean;
  readonly dataValues: Fields;
  readonly _options?: { readonly isNewRecord?: boolean };
  set(name: string, value: unknown): unknown;
  changed(): string[] | false;
  changed(name: string, changed: boolean): unknown;
}

interface Association {
  readonly associationType: string;
  readonly as: string;
  readonly foreignKey: string;
  readonly targetKey: string;
}

interface ModelClass {
  readonly associations?: Record<string, Association>;
  readonly rawAttributes?: Record<string, { readonly type?: { readonly key?: string } }>;
}

export function isSequelizeClass({ prototype }: Class): boolean {
  return 'changed' in prototype && 'getDataValue' in prototype;
}

export function sequelizeProperty(type: Class, name: string): PropertyAccess | undefined {
  const { associations = {}, rawAttributes = {} } = type as ModelClass;
  if (Object.hasOwn(associations, name)) return association(associations[name]);
  if (findMember(type, name) === undefined) return alias(name);

  const stored = Object.hasOwn(rawAttributes, name) && rawAttributes[name].type?.key !== 'VIRTUAL';
  const links = Object.values(associations).filter((it) => holdsForeignKey(it) && it.foreignKey === name);
  return {
    kind: 'column',
    isLoaded: (model: Model) => !stored || name in model.dataValues || model._options?.isNewRecord !== false,
    beforeEdit: (model: Model, journal) => rememberAttribute(model, name, journal),
    beforeSet(model: Model, key, journal) {
      for (const { as, targetKey } of links) {
        const linked = model[as];
        if (linked === undefined || (isObject(linked) ? sameKey(linked[targetKey], key) : key === null))
          continue;
        hold(model, as, undefined, journal);
      }
      return key;
    },
    afterEdit: (model: Model) => void model.changed(name, true),
  };
}

function holdsForeignKey({ associationType }: Association): boolean {
  return associationType === 'BelongsTo';
}

/** A column that a query has selected under a name of its own, such as a count. */
function alias(name: string): PropertyAccess {
  const get = (model: Model): unknown =>
    Object.hasOwn(model, name) || !Object.hasOwn(model.dataValues, name)
      ? model[name]
      : model.dataValues[name];
  return { kind: 'column', undeclared: true, get };
}

function association(described: Association): PropertyAccess {
  const { as, foreignKey, targetKey } = described;
  if (!holdsForeignKey(described)) return { kind: 'relation', skippedBySave: 'link' };
  return {
    kind: 'relation',
    skippedBySave: 'content',
    peek: (model: Model, name) =>
      name === targetKey && model[as] == null ? model.dataValues[foreignKey] : undefined,
    hidesLink: (model: Model) => model[as] === null && model.dataValues[foreignKey] != null,
    beforeSet(model: Model, related, journal) {
      const key = isObject(related) ? related[targetKey] : related;
      if (as in model.dataValues) hold(model, as, related, journal);
      if (key === undefined) return related;
      rememberAttribute(model, foreignKey, journal);
      model.set(foreignKey, key);
      return related;
    },
  };
}

/** An included association stands both on the model and among its values. */
function hold(model: Model, name: string, related: unknown, journal: Journal): void {
  for (const holder of [model, model.dataValues]) {
    journal.onRollback(rememberProperties(holder, [name]));
    holder[name] = related;
  }
}

/** Keeps the raw value, and which attributes the model would save. */
function rememberAttribute(model: Model, name: string, journal: Journal): void {
  const before = model.changed() || [];
  const restoreValue = rememberProperties(model.dataValues, [name]);
  journal.onRollback(() => {
    restoreValue();
    for (const key of [...before, ...(model.changed() || [])]) model.changed(key, before.includes(key));
  });
}
