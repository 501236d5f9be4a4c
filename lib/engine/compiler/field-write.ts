import { pathTo } from '../../errors/transfer-failure.js';
import { isPlainValue } from '../../plan/plan.js';
import type { Property } from '../../plan/property.js';
import type { Pipe } from '../pipes/pipe.js';
import { Undo } from '../runtime/call.js';
import { ABSENT, assign, isGetterOnly } from '../runtime/journal.js';
import { type Code, js, member } from './code.js';
import { ENTITY, type FunctionBuilder } from './function-builder.js';

/**
 * The write of one field being generated. Its code finds the DTO's value in `value`, and before it has changed
 * anything may leave the write to the pipe, by `break inline`.
 */
export class FieldWrite {
  /** The first step of the field's path. */
  readonly property: Property;
  readonly fresh: Code;

  /** `creates` says that the function makes its entity, and so has nothing to undo or to report. */
  constructor(
    private readonly pipe: Pipe,
    readonly builder: FunctionBuilder,
    readonly creates: boolean,
  ) {
    this.property = builder.head(pipe.field);
    this.fresh = freshIn(creates);
  }

  /** Setters, and models that must be told of a change, are left to the pipe. */
  get isInlinable(): boolean {
    return this.property.storage === 'data' && this.property.orm?.afterEdit === undefined;
  }

  get place(): Code {
    return js`{ owner: entity, property: ${this.builder.ref(this.property, 'property')}, fresh: ${this.fresh} }`;
  }

  /** Puts what the entity holds into `old`. With `mustBeLoaded`, the pipe judges what was not loaded. */
  open(mustBeLoaded: boolean): Code {
    const { builder, creates } = this;
    const { orm } = this.property;
    const hooks = orm && builder.ref(orm, 'orm');
    return js`${!creates && orm?.beforeEdit && js`if (!fresh) ${hooks}.beforeEdit(entity, call);`}
      ${!creates && mustBeLoaded && orm?.isLoaded && js`if (${hooks}.isLoaded(entity) === false) break inline;`}
      old = ${builder.held(this.pipe.field)};`;
  }

  /** Replaces `old` by `value`, through the ORM's hooks and the journal. */
  assign(): Code {
    const { builder, property } = this;
    const { orm, direct, name } = property;
    const general = js`${builder.ref(assign, 'assign')}(${builder.ref(property, 'property')}, entity, old, value, call, ${this.fresh});`;
    if (!direct && (!orm?.showsKey || (orm.set ?? orm.remember))) return general;
    const plain = js`${!direct && !this.creates && js`old = ${member(ENTITY, name)};`}
      ${orm?.beforeSet && js`value = ${builder.ref(orm, 'orm')}.beforeSet(entity, value, call);`}
      ${this.creates ? this.set(ENTITY, name) : this.store(ENTITY, name)}`;
    return orm?.hidesLink && !this.creates ? js`if (old === null) ${general}\nelse {\n${plain}\n}` : plain;
  }

  /** Assigns `value` to a plain property. For a plain value nothing else can throw, so the function's own `catch` will do. */
  set(owner: Code, name: string): Code {
    if (isPlainValue(this.pipe.field)) return js`${member(owner, name)} = value;`;
    const oneWay = this.builder.ref(isGetterOnly, 'isGetterOnly');
    return js`try { ${member(owner, name)} = value; } catch (error) { if (!${oneWay}(${owner}, ${name})) throw error; }`;
  }

  /** The same, noting `old` in the journal. */
  store(owner: Code, name: string): Code {
    const old = js`old === undefined && !(${name} in ${owner}) ? ${this.builder.ref(ABSENT, 'absent')} : old`;
    return js`call.undo = new ${this.builder.ref(Undo, 'Undo')}(call.undo, ${owner}, ${name}, ${old});
      ${this.set(owner, name)}`;
  }

  /** Reports that `old` has given way to something, unless that is equal. */
  report(next: Code): Code | false {
    const path = pathOf(this.pipe.field.name);
    return !this.creates && js`if (path !== undefined) call.log.set(${path}, old, ${next});`;
  }

  /** Runs code that may report changes or wait, under the field's path. It leaves its result in `value`. */
  below(code: Code): Code {
    return below(this.pipe, this.builder, this.creates, code);
  }
}

/** The path of one of the object's fields, while changes are being recorded. */
export function pathOf(name: string): Code {
  return js`(path === '' ? ${name} : path + ${pathTo('.', name).slice(1)})`;
}

export function freshIn(creates: boolean): Code {
  return creates ? js`true` : js`fresh`;
}

export function below({ field }: Pipe, builder: FunctionBuilder, creates: boolean, code: Code): Code {
  return js`${!creates && js`if (path !== undefined) call.path = ${pathOf(field.name)};`}
    ${code}
    ${!creates && js`if (path !== undefined) call.path = path;`}
    if (${builder.isPending(js`value`)}) break fields;`;
}

/** Tests for the keys that need no closer look. */
export function isPlainKey(key: Code): Code {
  return js`(typeof ${key} === 'string' || Number.isFinite(${key}))`;
}
