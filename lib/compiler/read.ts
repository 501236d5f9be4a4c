import type { PipesByKind } from '../pipes/create-pipe.js';
import { resumeRead } from '../pipes/interpreter.js';
import { gatherItems, Pending } from '../pipes/pending.js';
import type { Pipe } from '../pipes/pipe.js';
import type { StepKind } from '../plan/plan.js';
import { type Code, js, member } from './code.js';
import { CONVERTER_CONTEXT, isOfClass, RESOLVE_VALUE, type Unit } from './unit.js';

const VALUE = js`value`;

/** Each emitter leaves the DTO's value in `value`. Undefined means that the pipe itself is called. */
const READERS: { [K in StepKind]: (pipe: PipesByKind[K], unit: Unit) => Code | undefined } = {
  value(pipe, unit) {
    if (pipe.reader === undefined) return alongPath(pipe, unit, undefined);
    const converter = js`${unit.ref(pipe.reader, 'converter')}.get(run)`;
    return alongPath(
      pipe,
      unit,
      js`value = ${converter}.convertToDto(value, ${CONVERTER_CONTEXT});\n${RESOLVE_VALUE}`,
    );
  },

  virtual: (pipe, unit) =>
    js`value = ${unit.ref(pipe.converter, 'converter')}.get(run).convertToDto?.(entity, ${CONVERTER_CONTEXT});
      ${RESOLVE_VALUE}`,

  nested: readNested,
  parent: readNested,

  reference(pipe, unit) {
    const { many, lookup, path } = pipe.step;
    const [key, ...more] = lookup.key().hops;
    if (many || path.hops.length > 1 || more.length > 0 || key.length > 1) return undefined;
    return alongPath(
      pipe,
      unit,
      js`value = ${unit.isFamiliar(VALUE, key[0])} ? ${member(VALUE, key[0].name)} : ${rest(pipe, unit)};`,
    );
  },

  collection(pipe, unit) {
    const { visible, order, dtoContainer } = pipe.step;
    if (visible ?? order ?? dtoContainer) return undefined;
    const pairs = unit.ref(pipe.route.pairs, 'pairs');
    return alongPath(
      pipe,
      unit,
      js`if (!Array.isArray(value)) value = ${rest(pipe, unit)};
        else if (value.length === 0) value = [];
        else if (value[0]?.constructor === ${pairs}.firstType) value = ${pairs}.first.readAll(value, run);
        else value = ${rest(pipe, unit)};`,
    );
  },

  map: () => undefined,
  projection: () => undefined,
};

function readNested(pipe: PipesByKind['nested' | 'parent'], unit: Unit): Code | undefined {
  const pairs = unit.ref(pipe.route.pairs, 'pairs');
  const read = js`value = ${isOfClass(VALUE, js`${pairs}.firstType`)} ? ${pairs}.first.read(value, run) : ${rest(pipe, unit)};`;
  return alongPath(pipe, unit, read);
}

/** Lets the pipe go on from a step of the path, by default its end. */
function rest(pipe: Pipe, unit: Unit, index = pipe.step.path.hops.length): Code {
  return js`${unit.ref(pipe, 'pipe')}.readFrom(${index}, value, run)`;
}

/** Follows the path for as long as it meets familiar classes, and runs `atEnd` on a value that is not null. */
function alongPath(pipe: Pipe, unit: Unit, atEnd: Code | undefined): Code | undefined {
  const { hops } = pipe.step.path;
  if (!unit.head(pipe.step).direct) return undefined;
  const from = (index: number): Code => {
    if (index === hops.length) return atEnd ? js`if (value != null) {\n${atEnd}\n}` : js``;
    return js`if (value != null) {
        if (${unit.isFamiliar(VALUE, hops[index])}) {
          value = ${member(VALUE, hops[index].name)};
          ${from(index + 1)}
        } else value = ${rest(pipe, unit, index)};
      }`;
  };
  return js`value = ${member(js`entity`, hops[0].name)};\n${from(1)}`;
}

function emitRead<Kind extends StepKind>(kind: Kind, pipe: PipesByKind[Kind], unit: Unit): Code | undefined {
  return READERS[kind](pipe, unit);
}

function readField(pipe: Pipe, unit: Unit): Code {
  const { step } = pipe;
  const inlined = emitRead(step.kind, pipe as PipesByKind[StepKind], unit);
  const neverWaits =
    inlined && step.kind === 'value' && step.converter === undefined && step.path.hops.length === 1;
  const field = unit.field(js`dto`, step);
  return js`${inlined ?? js`value = ${unit.ref(pipe, 'pipe')}.read(entity, run);`}
    ${neverWaits ? js`` : js`if (run.waiting && value instanceof ${unit.ref(Pending, 'Pending')}) break fields;`}
    if (value !== undefined) ${field ? js`${field} = value` : js`${unit.ref(step.field, 'field')}.on(dto).set(dto, value)`};`;
}

/** `creates` makes the function construct the DTO, which lets V8 see its shape from the start. */
export function readFunction(unit: Unit, creates: boolean): Code {
  const { readers, plan } = unit.pair;
  const { dto } = plan.link;
  const create =
    dto.key === undefined
      ? js`new ${unit.ref(dto.concrete, 'Dto')}()`
      : js`${unit.ref(dto, 'bean')}.create()`;
  return js`function read(entity, run${creates ? js`` : js`, dto`}) {
      ${creates ? js`const dto = ${create};` : js``}
      let value, at = 0;
      fields: {
        ${unit.inTurn(readers, (pipe) => readField(pipe, unit))}
        return dto;
      }
      return ${unit.ref(resumeRead, 'resume')}(${unit.ref(readers, 'pipes')}, at, value, entity, dto, run);
    }`;
}

/** The first item is known to be of the pair's class. */
export function readAllFunction(unit: Unit): Code {
  const pair = unit.ref(unit.pair, 'pair');
  const readItem = js`const item = items[index];
    if (item == null) dtos[index] = null;
    else dtos[index] = ${isOfClass(js`item`, js`type`)} ? ${pair}.read(item, run) : ${pair}.route.read(item, run);`;
  return js`function readAll(items, run) {
      const type = items[0].constructor;
      const dtos = new Array(items.length);
      ${unit.forEachItem(js`items`, readItem)}
      return run.waiting ? ${unit.ref(gatherItems, 'gather')}(dtos, run) : dtos;
    }`;
}
