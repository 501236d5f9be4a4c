import { isBuiltIn } from '../adapters/type-table.js';
import type { PipesByKind } from '../pipes/create-pipe.js';
import type { Routine } from '../pipes/pair.js';
import type { Pipe } from '../pipes/pipe.js';
import type { ValuePipe } from '../pipes/value.pipe.js';
import type { StepKind } from '../plan/plan.js';
import { holdsData, relationOf } from '../plan/property.js';
import { type Code, js, member } from './code.js';
import { CONVERTER_CONTEXT, RESOLVE_VALUE, type Unit } from './unit.js';
import { writeCollection } from './write-collection.js';
import { ENTITY, inlinePair, isDto, isInline, set, store, type WriteSite } from './write-parts.js';

/** Each emitter writes `value`, which is not undefined. Undefined means that the pipe itself is called. */
const WRITERS: { [K in StepKind]: (pipe: PipesByKind[K], site: WriteSite) => Code | undefined } = {
  value(pipe, site) {
    const { step, writer } = pipe;
    const { unit } = site;
    if (!holdsData(unit.head(step))) return undefined;
    if (step.conversion && isBuiltIn(step.conversion) && !site.fresh) return undefined;
    if (step.path.hops.length > 1) return writer ? undefined : writeThroughStep(pipe, site);
    const stored = store(ENTITY, step.path.hops[0].name, unit, site.fresh);
    if (writer === undefined) return stored;
    const convert = js`value = ${unit.ref(writer, 'converter')}.get(run).convertToEntity(value, entity, ${CONVERTER_CONTEXT});
      ${RESOLVE_VALUE}`;
    return js`${step.conversion ? js`if (value !== null) {\n${convert}\n}` : convert}
      if (value !== undefined) {
        ${stored}
      }`;
  },

  nested({ step, route }, { unit, fresh, general }) {
    const pair = isInline(step, unit) && !relationOf(unit.head(step)) ? inlinePair(route) : undefined;
    if (pair === undefined) return undefined;
    const { name } = step.path.hops[0];
    const nested = unit.ref(pair, 'pair');
    const create = js`else if (old == null) {
        value = ${nested}.create(value, run);
        ${set(ENTITY, name, unit)}
      }`;
    return js`old = ${member(ENTITY, name)};
      if (!(${isDto(js`value`, pair, unit)})) ${general}
      else if (old?.constructor === ${unit.ref(pair.plan.entityClass, 'Entity')}) ${nested}.update(value, run, old);
      ${fresh ? create : js``}
      else ${general}`;
  },

  collection: writeCollection,
  virtual: () => undefined,
  parent: () => undefined,
  reference: () => undefined,
  map: () => undefined,
  projection: () => undefined,
};

/** A path of two steps, such as `shipping.city`. */
function writeThroughStep({ step }: ValuePipe, { unit, fresh, general }: WriteSite): Code | undefined {
  if (step.path.hops.length > 2) return undefined;
  const [outer, inner] = step.path.hops;
  const type = fresh && outer.bean?.key === undefined ? outer.bean?.concrete : undefined;
  const create =
    type && holdsData(inner.properties.forClass(type))
      ? js`else if (owner == null && value !== null && run.heldNulls === undefined) {
          const created = new ${unit.ref(type, 'Entity')}();
          ${set(js`created`, inner.name, unit)}
          value = created;
          ${set(ENTITY, outer.name, unit)}
        }`
      : js``;
  const owner = js`owner`;
  return js`const owner = ${member(ENTITY, outer.name)};
    if (owner != null && ${unit.isFamiliar(owner, inner)} && ${unit.ref(holdsData, 'holdsData')}(${unit.ref(inner.properties, 'hop')}.first)) {
      ${store(owner, inner.name, unit, false)}
    }
    ${create}
    else ${general}`;
}

function emitWrite<Kind extends StepKind>(
  kind: Kind,
  pipe: PipesByKind[Kind],
  site: WriteSite,
): Code | undefined {
  return WRITERS[kind](pipe, site);
}

function writeField(pipe: Pipe, unit: Unit, fresh: boolean): Code {
  const { step } = pipe;
  const general = js`${unit.ref(pipe, 'pipe')}.write(value, entity, entity, run, ${fresh ? js`true` : js`false`});`;
  return js`value = ${unit.field(js`dto`, step) ?? js`${unit.ref(step.field, 'field')}.read(dto)`};
    if (value !== undefined) {
      ${emitWrite(step.kind, pipe as PipesByKind[StepKind], { unit, fresh, general }) ?? general}
    }`;
}

/** Generated writes never wait: in an async call or a recursion, a pair that might have to is left to `interpreted`. */
export function writeFunction(
  unit: Unit,
  mode: 'create' | 'populate' | 'update',
  interpreted: Routine,
): Code | undefined {
  const { writers, turns, plan } = unit.pair;
  const bean = plan.link.entity;
  if (
    turns.some(({ group }) => group) ||
    (mode === 'create' && (bean === undefined || bean.key !== undefined))
  ) {
    return undefined;
  }
  const neverWaits = writers.every(
    ({ step }) => step.kind === 'value' && !step.converter && step.path.hops.length === 1,
  );
  return js`function write(dto, run${mode === 'create' ? js`` : js`, entity`}) {
      ${mode === 'create' ? js`const entity = new ${unit.ref(plan.entityClass, 'Entity')}();` : js``}
      ${neverWaits ? js`` : js`if (run.async || run.depth > 0) return ${unit.ref(interpreted, 'interpreted')}(dto, run, entity);`}
      let value, old, at = 0;
      ${unit.inTurn(writers, (pipe) => writeField(pipe, unit, mode !== 'update'))}
      return entity;
    }`;
}
