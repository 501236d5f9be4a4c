import { within } from '../../errors/transfer-failure.js';
import { compareValues, sortWithNullsLast } from '../../plan/ordering.js';
import { type FieldKind, isPlainValue } from '../../plan/plan.js';
import type { Class } from '../../reflection/classes.js';
import { sameItems } from '../../reflection/equality.js';
import { resumeRead } from '../interpreter/read-fields.js';
import type { PipesByKind } from '../pipes/create-pipe.js';
import type { Pipe } from '../pipes/pipe.js';
import { gatherItems } from '../runtime/pending.js';
import { type Code, joined, js, member } from './code.js';
import {
  CONVERTER_CONTEXT,
  ENTITY,
  type FunctionBuilder,
  isOfClass,
  ITEM,
  RESOLVE_VALUE,
  VALUE,
} from './function-builder.js';

/** Each emitter leaves the DTO's value in `value`. Undefined means that the pipe itself is called. */
const READERS: { [K in FieldKind]: (pipe: PipesByKind[K], builder: FunctionBuilder) => Code | undefined } = {
  value(pipe, builder) {
    if (pipe.field.each) return undefined;
    const { reader } = pipe.conversion;
    const converter = reader && js`${builder.ref(reader, 'converter')}.get(call)`;
    const convert = js`value = ${converter}.convertToDto(value, ${CONVERTER_CONTEXT});\n${RESOLVE_VALUE}`;
    return alongPath(pipe, builder, converter && convert);
  },

  virtual: (pipe, builder) =>
    js`value = ${builder.ref(pipe.converter, 'converter')}.get(call).convertToDto?.(entity, ${CONVERTER_CONTEXT});
      ${RESOLVE_VALUE}`,

  nested: readNested,
  parent: readNested,
  reference: readReference,
  collection: readCollection,
  map: () => undefined,
  projection: () => undefined,
  count: () => undefined,
};

function readNested(pipe: PipesByKind['nested' | 'parent'], builder: FunctionBuilder): Code | undefined {
  const seen = classMappersOf(pipe, builder);
  const read = js`value = ${isOfClass(VALUE, js`${seen}.firstType`)} ? ${seen}.first.read(value, call) : ${rest(pipe, builder)};`;
  return alongPath(pipe, builder, read);
}

function readReference(pipe: PipesByKind['reference'], builder: FunctionBuilder): Code | undefined {
  const { many, lookup, path, converter } = pipe.field;
  const { paths, steps } = lookup.key();
  if (many || converter || path.steps.length > 1 || steps.flat().length > 1) return undefined;
  const [[key]] = steps;
  const property = builder.head(pipe.field);
  const related = property.relation?.related();
  if (related?.properties.get(key.name)?.kind === 'relation') return undefined;
  const showsKey = property.orm?.showsKey && related && sameItems(paths, related.primaryKey);
  if (!property.direct && !showsKey) return undefined;
  const familiar = showsKey
    ? js`typeof value === 'object'`
    : builder.isFamiliar(VALUE, key, lookup.entity?.likely);
  const general = js`${builder.ref(pipe, 'pipe')}.read(entity, call)`;
  return js`value = ${member(ENTITY, property.name)};
    if (value != null) value = ${familiar} ? ${member(VALUE, key.name)} : ${general};
    ${property.orm && js`else value = ${general};`}`;
}

function readCollection(pipe: PipesByKind['collection'], builder: FunctionBuilder): Code | undefined {
  const { visible, order, dtoContainer, path } = pipe.field;
  if (visible ?? dtoContainer) return undefined;
  const seen = classMappersOf(pipe, builder);
  const sort = js`value = call.waiting ? ${builder.ref(pipe, 'pipe')}.finishRead(value) : ${builder.ref(sortWithNullsLast, 'sort')}(value, ${order && comparator(pipe, builder)});`;
  const read = js`if (!Array.isArray(value)) value = ${rest(pipe, builder)};
    else if (value.length === 0) value = [];
    else if (value[0]?.constructor === ${seen}.firstType) {
      value = ${seen}.first.readAll(value, call);
      ${order && sort}
    } else value = ${rest(pipe, builder)};`;
  const { orm } = builder.head(pipe.field);
  const items = orm?.items && path.steps.length === 1;
  const start = items
    ? js`${builder.ref(orm, 'orm')}.items(entity) ?? ${builder.held(pipe.field)}`
    : undefined;
  return alongPath(pipe, builder, read, start);
}

function comparator({ field }: PipesByKind['collection'], builder: FunctionBuilder): Code {
  const { orderTerms, order, ref } = field;
  const dtoClass = builder.inlined(ref)?.plan.dtoClass;
  if (
    !dtoClass ||
    orderTerms.length === 0 ||
    !orderTerms.every(({ step }) => step.properties.forClass(dtoClass).direct)
  )
    return builder.ref(order, 'order');
  const terms = orderTerms.map(
    ({ step: { name }, sign }) =>
      js`${builder.ref(compareValues, 'compare')}(${member(js`left`, name)}, ${member(js`right`, name)}, ${sign})`,
  );
  return builder.ref(builder.evaluate(js`(left, right) => ${joined(terms, js` || `)}`), 'order');
}

function classMappersOf({ field }: Pipe<'nested' | 'parent' | 'collection'>, builder: FunctionBuilder): Code {
  return builder.ref(builder.classMapper.source.mapperFor(field.ref).classMappers, 'mappers');
}

/** Lets the pipe go on from a step of the path, by default its end. */
function rest(pipe: Pipe, builder: FunctionBuilder, index = pipe.field.path.steps.length): Code {
  return js`${builder.ref(pipe, 'pipe')}.readFrom(${index}, value, call)`;
}

/** Follows the path for as long as it meets familiar classes, and runs `atEnd` on a value that is not null. */
function alongPath(
  pipe: Pipe,
  builder: FunctionBuilder,
  atEnd: Code | undefined,
  start?: Code,
): Code | undefined {
  const { steps, owners } = pipe.field.path;
  const { direct, orm } = builder.head(pipe.field);
  // The ORM may know the end of a path without its last relation, which only the pipe asks it.
  const peeks = steps.length > 2 || (steps.length === 2 && orm?.peek !== undefined);
  if (peeks && !direct) return undefined;
  const from = (index: number): Code => {
    if (index === steps.length) return atEnd ? js`if (value != null) {\n${atEnd}\n}` : js``;
    const peek = peeks && index === steps.length - 1;
    return js`if (value != null) {
        if (${builder.isFamiliar(VALUE, steps[index], owners[index])}) {
          ${peeks && index === steps.length - 2 && js`owner = value;`}
          value = ${member(VALUE, steps[index].name)};
          ${from(index + 1)}
        } else value = ${rest(pipe, builder, index)};
      }${peek && js` else value = ${builder.ref(pipe, 'pipe')}.readFrom(${index - 1}, ${index > 1 ? js`owner` : ENTITY}, call);`}`;
  };
  return js`value = ${start ?? builder.held(pipe.field)};\n${from(1)}`;
}

function readField<Kind extends FieldKind>(pipe: Pipe<Kind>, builder: FunctionBuilder): Code {
  const field = (pipe as Pipe).field;
  const inlined = READERS[field.kind as Kind](pipe as never, builder);
  const set = builder.isPlainOnDto(field)
    ? js`${member(js`dto`, field.name)} = value`
    : js`${builder.ref(field.onDto, 'field')}.on(dto).set(dto, value)`;
  const read = js`${inlined ?? js`value = ${builder.ref(pipe, 'pipe')}.read(entity, call);`}
    ${!isPlainValue(field) && js`if (${builder.isPending(VALUE)}) break fields;`}
    if (value !== undefined) ${set};`;
  return field.readGroups ? js`if (${builder.isIn(field.readGroups)}) {\n${read}\n}` : read;
}

/** `creates` makes the function construct the DTO, which lets V8 see its shape from the start. */
export function readFunction(builder: FunctionBuilder, creates: boolean): Code {
  const { readers, plan } = builder.classMapper;
  const { dto } = plan.ref;
  const create =
    dto.key === undefined
      ? builder.construct(js`dto`, dto, dto.concrete as Class)
      : js`const dto = ${builder.ref(dto, 'bean')}.create();`;
  const place = js`throw ${builder.ref(within, 'within')}(error, ${builder.ref(readers, 'pipes')}[at].field.name);`;
  return js`function read(entity, call${!creates && js`, dto`}) {
      ${creates && create}
      let owner;
      ${builder.eachField(readers, (pipe) => readField(pipe, builder), js`return dto;`, place)}
      return ${builder.ref(resumeRead, 'resume')}(${builder.ref(readers, 'pipes')}, at, value, entity, dto, call);
    }`;
}

/** Serves the first class that its mapper has seen. Here the tests of that class see no other, and cost next to nothing. */
export function readAnyFunction(builder: FunctionBuilder): Code {
  const own = builder.ref(builder.classMapper, 'mapper');
  const type = builder.ref(builder.classMapper.mapper.classMappers.firstType, 'Entity');
  return js`(entity, call) => ${isOfClass(ENTITY, type)} ? ${own}.read(entity, call) : ${own}.mapper.read(entity, call)`;
}

/** The first item is known to be of the plan's class. */
export function readAllFunction(builder: FunctionBuilder): Code {
  const own = builder.ref(builder.classMapper, 'mapper');
  const readItem = js`const item = items[index];
    if (item == null) dtos[index] = null;
    else dtos[index] = ${isOfClass(ITEM, js`type`)} ? ${own}.read(item, call) : ${own}.mapper.read(item, call);`;
  return js`function readAll(items, call) {
      const type = items[0].constructor;
      const dtos = new Array(items.length);
      ${builder.eachItem(js`items`, readItem)}
      return call.waiting ? ${builder.ref(gatherItems, 'gather')}(dtos, call) : dtos;
    }`;
}
