import { isBuiltIn, readsAlike } from '../../adapters/type-table.js';
import type { FieldKind } from '../../plan/plan.js';
import { holdsData } from '../../plan/property.js';
import { resumeWrite, rethrowUnlessOneWay } from '../interpreter/write-fields.js';
import type { PipesByKind } from '../pipes/create-pipe.js';
import type { Pipe } from '../pipes/pipe.js';
import { knowsMore } from '../pipes/relink.js';
import { type Code, js, member } from './code.js';
import { below, FieldWrite, freshIn, isPlainKey, pathOf } from './field-write.js';
import { CONVERTER_CONTEXT, ENTITY, type FunctionBuilder, RESOLVE_VALUE, VALUE } from './function-builder.js';
import { writeCollection } from './write-collection.js';

const OLD = js`old`;

/** Each emitter writes `value`, which is not undefined. Undefined means that the pipe itself is called. */
const WRITERS: { [K in FieldKind]: (pipe: PipesByKind[K], write: FieldWrite) => Code | undefined } = {
  value: writeValue,
  nested: writeNested,
  reference: writeReference,
  collection: writeCollection,
  virtual: () => undefined,
  parent: () => undefined,
  map: () => undefined,
  projection: () => undefined,
  count: () => undefined,
};

function writeValue(pipe: PipesByKind['value'], write: FieldWrite): Code | undefined {
  const { field } = pipe;
  const { writer } = pipe.conversion;
  const { builder, creates, property } = write;
  if (property.orm?.hidesLink || field.each) return undefined;
  if (field.version)
    return writer
      ? undefined
      : js`if (${write.fresh} || value === ${builder.held(field)}) break field;\nbreak inline;`;
  const { conversion } = field;
  const differs = js`old !== value${conversion && isBuiltIn(conversion) && js` && (fresh || !${builder.ref(readsAlike, 'readsAlike')}(${builder.ref(conversion, 'conversion')}, old, value))`}`;
  const store =
    creates && holdsData(property)
      ? write.assign()
      : js`${write.open(false)}
        if (${creates ? js`old !== value` : differs}) {
          ${write.assign()}
          ${write.report(builder.held(field))}
        }`;
  if (writer === undefined) return store;
  const storeLater = js`value = ${builder.ref(pipe, 'pipe')}.storeConverted(value, entity, call, ${write.fresh});`;
  return js`${conversion && js`if (value !== null)`} {
      value = ${builder.ref(writer, 'converter')}.get(call).convertToEntity(value, entity, ${CONVERTER_CONTEXT});
      ${RESOLVE_VALUE}
      if (${builder.isPending(VALUE)}) {
        ${write.below(storeLater)}
      }
    }
    if (value !== undefined) {
      ${store}
    }`;
}

/** A path of two steps, such as `shipping.city`. */
function writeThroughStep({ field }: Pipe, write: FieldWrite): Code | undefined {
  if (field.kind !== 'value' || field.converter || field.each || field.version || field.path.steps.length > 2)
    return undefined;
  const { builder } = write;
  const [outer, inner] = field.path.steps;
  const owner = js`owner`;
  const type = write.creates && outer.bean?.key === undefined ? outer.bean?.concrete : undefined;
  const create =
    type &&
    holdsData(inner.properties.forClass(type)) &&
    js`if (old == null && value !== null && call.heldNulls === undefined) {
      const owner = new ${builder.ref(type, 'Entity')}();
      ${write.set(owner, inner.name)}
      value = owner;
      ${write.assign()}
      break field;
    }`;
  return js`${write.open(true)}
    ${create}
    const owner = old;
    if (owner == null || !(${builder.isFamiliar(owner, inner, field.path.owners[1], holdsData)})) break inline;
    old = ${member(owner, inner.name)};
    if (old !== value) {
      ${write.store(owner, inner.name)}
      ${write.report(member(owner, inner.name))}
    }`;
}

function writeNested(pipe: PipesByKind['nested'], write: FieldWrite): Code | undefined {
  const { builder, creates } = write;
  const nested = builder.inlined(pipe.field.ref);
  if (nested === undefined || pipe.field.inverse) return undefined;
  const mapper = builder.ref(nested, 'mapper');
  const guard =
    write.property.relation && js`${builder.ref(pipe, 'pipe')}.guard(value, old, ${write.place}, call);`;
  const create = js`if (old == null) {
      ${guard}
      value = ${mapper}.create(value, call);
      if (${builder.isPending(VALUE)}) {
        value = ${builder.ref(pipe, 'pipe')}.attach(value, entity, call);
        break fields;
      }
      ${write.assign()}
      break field;
    }`;
  return js`if (!(${builder.isDto(VALUE, nested)})) break inline;
    ${write.open(true)}
    ${creates && pipe.field.ref.entity && create}
    if (old?.constructor !== ${builder.ref(nested.plan.entityClass, 'Entity')} || typeof old.then === 'function') break inline;
    ${guard}
    ${write.below(js`value = ${mapper}.write(value, call, old, false);`)}`;
}

/** Serves a plain key whose entity has arrived, where the relation is empty or holds an entity with a key of that type. */
function writeReference({ field, fetcher }: PipesByKind['reference'], write: FieldWrite): Code | undefined {
  const { builder, property } = write;
  const steps = field.lookup.key().steps.flat();
  if (field.many || field.converter || steps.length > 1) return undefined;
  const [key] = steps;
  if ((property.relation?.foreignKey?.length ?? 0) > 1) return undefined;
  if (property.relation?.related().properties.get(key.name)?.kind === 'relation') return undefined;
  const related = js`related`;
  const familiar = (entity: Code): Code => builder.isFamiliar(entity, key, field.lookup.entity?.likely);
  const [from, to] = [member(OLD, key.name), member(related, key.name)];
  const replace = js`if (old === related) break field;
    if (old != null) {
      if (!(${familiar(OLD)}) || !(${familiar(related)})) break inline;
      const from = ${from}, to = ${to};
      if (typeof from === 'number' ? typeof to !== 'number' : typeof from !== 'string' || typeof to !== 'string') break inline;
      if (from === to && ${builder.ref(knowsMore, 'knowsMore')}(old, related, ${builder.ref(property, 'property')})) break field;
      if (from !== to && path !== undefined) call.log.add(${pathOf(field.name)}, 'set', old, related);
    } else if (path !== undefined) break inline;`;
  return js`const related = ${isPlainKey(VALUE)} ? ${builder.ref(fetcher, 'fetcher')}.fetched(value, call) : undefined;
    if (related == null) break inline;
    ${!write.creates && property.orm?.showsKey && js`if (${member(ENTITY, property.name)} === related) break field;`}
    ${write.open(false)}
    ${write.creates ? js`if (old != null) break inline;` : replace}
    value = related;
    ${write.assign()}`;
}

function inlinedWrite<Kind extends FieldKind>(pipe: Pipe<Kind>, write: FieldWrite): Code | undefined {
  const { field } = pipe as Pipe;
  if (!write.isInlinable || field.forDtoClass) return undefined;
  if (field.path.steps.length > 1) return writeThroughStep(pipe, write);
  return WRITERS[field.kind as Kind](pipe as never, write);
}

function writeField(pipe: Pipe, builder: FunctionBuilder, creates: boolean): Code {
  const { field } = pipe;
  const inlined =
    field.path.steps.length > 0 ? inlinedWrite(pipe, new FieldWrite(pipe, builder, creates)) : undefined;
  const general = js`value = ${builder.ref(pipe, 'pipe')}.write(value, entity, entity, call, ${freshIn(creates)});`;
  const byPipe = below(pipe, builder, creates, general);
  const givesUp = inlined?.text.includes('break inline');
  return js`value = ${builder.sent(field)};
    field: if (value !== undefined) {
      ${givesUp ? js`inline: {\n${inlined}\nbreak field;\n}\n${byPipe}` : (inlined ?? byPipe)}
    }`;
}

/** A field that has to wait hands the rest of the object over to the interpreter. */
export function writeFunction(builder: FunctionBuilder, creates: boolean): Code | undefined {
  const { classMapper } = builder;
  const { writers, writes, plan } = classMapper;
  const { entity } = plan.ref;
  const isConstructible = entity === undefined ? plan.entityClass === Object : entity.key === undefined;
  if (writes.some(({ group }) => group) || (creates && !isConstructible)) return undefined;
  const start = creates
    ? js`${builder.construct(ENTITY, entity, plan.entityClass)}
      if (call.path !== undefined) return ${builder.ref(classMapper, 'mapper')}.write(dto, call, entity, true);`
    : js`const path = call.path;`;
  const recover = js`value = ${builder.ref(rethrowUnlessOneWay, 'rethrow')}(error, ${builder.ref(writers, 'pipes')}[at], entity);`;
  const writing = js`{ dto, entity, holder: entity, fresh: ${freshIn(creates)} }`;
  return js`function write(dto, call${!creates && js`, entity, fresh`}) {
      ${start}
      let old;
      ${builder.eachField(writers, (pipe) => writeField(pipe, builder, creates), js`return entity;`, recover)}
      return ${builder.ref(resumeWrite, 'resume')}(${builder.ref(writes, 'writes')}, at, value, ${writing}, call);
    }`;
}
