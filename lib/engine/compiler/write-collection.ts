import { indexText } from '../../errors/transfer-failure.js';
import { isPlainValue } from '../../plan/plan.js';
import { holdsData } from '../../plan/property.js';
import type { ClassMapper } from '../interpreter/class-mapper.js';
import type { CollectionPipe } from '../pipes/collection.pipe.js';
import { matchByKey, NEW } from '../pipes/collections/matching.js';
import { type Code, js, member } from './code.js';
import { type FieldWrite, pathOf } from './field-write.js';
import { ENTITY, type FunctionBuilder, ITEM, VALUE } from './function-builder.js';

const NONE: readonly never[] = [];

/** The names of an item's key, on the DTO and on the entity. */
interface Key {
  readonly sent: string;
  readonly stored: string;
}

/** Inlines arrays of one class whose items have plain keys. Whatever is unusual goes to the pipe, before any write. */
export function writeCollection(pipe: CollectionPipe, write: FieldWrite): Code | undefined {
  const { visible, wanted, matcher, matchBy, ref, entityContainer, inverse, maxItems } = pipe.field;
  const { builder, creates, property } = write;
  const items =
    (visible ?? wanted ?? matcher ?? inverse) || matchBy.length > 1 ? undefined : builder.inlined(ref);
  if (items === undefined || (ref.entity === undefined && builder.classMapper.plan.entityClass !== Object))
    return undefined;
  const key = matchBy.length > 0 ? plainKey(matchBy[0], items, builder) : undefined;
  if (key === undefined && (matchBy.length > 0 || !creates)) return undefined;

  const [own, mapper] = [builder.ref(pipe, 'pipe'), builder.ref(items, 'mapper')];
  const held = property.orm?.items ? js`${builder.ref(property.orm, 'orm')}.items(entity) ?? old` : js`old`;
  const guard =
    property.relation &&
    js`${own}.guard(value, stored, matches ?? ${builder.ref(NONE, 'none')}, ${write.place}, call);`;
  const writeItem = creates
    ? js`results[index] = ${mapper}.create(value[index], call);`
    : js`const match = matches === undefined ? index : matches[index];
      if (path !== undefined) call.path = match === ${NEW} ? undefined : base + ${builder.ref(indexText, 'indexText')}(index);
      results[index] = match === ${NEW} ? ${mapper}.create(value[index], call) : ${mapper}.write(value[index], call, stored[match], false);`;
  const plain = holdsData(property) && !entityContainer;
  const finish = creates
    ? plain &&
      js`if (!call.waiting) {
        value = results;
        if (old != null) for (const item of results) old.push(item);
        else ${write.set(ENTITY, property.name)}
        break field;
      }`
    : js`if (matches === undefined && old != null && !call.waiting) {
        if (path !== undefined) call.path = path;
        break field;
      }`;
  const commit = js`${own}.commit({ stored, matches, results, segments: undefined }, old, ${write.place}, call)`;
  const finishWrite = js`${own}.finishWrite(stored, matches, results, ${write.place}, call)`;
  return js`if (!Array.isArray(value) || !(${builder.isShort(VALUE, maxItems)})) break inline;
    ${write.open(true)}
    const stored = ${held} ?? ${builder.ref(NONE, 'none')};
    if (!Array.isArray(stored)${creates && js` || stored.length > 0`}) break inline;
    ${match(pipe, items, key, write)}
    ${guard && (creates ? js`if (!call.onlyCreates) ${guard}` : js`if (matches !== undefined) ${guard}`)}
    ${!creates && js`const base = path === undefined ? path : ${pathOf(pipe.field.name)};`}
    const results = new Array(value.length);
    ${builder.eachItem(VALUE, writeItem)}
    ${finish}
    ${write.below(js`value = ${!creates && js`old != null && !call.waiting ? ${commit} : `}${finishWrite};`)}`;
}

/** Checks the items and their keys. Keys that ascend are distinct, and need no `matches` if each is where it was, or new. */
function match(
  { field }: CollectionPipe,
  items: ClassMapper,
  key: Key | undefined,
  { builder, creates }: FieldWrite,
): Code {
  const isOther = js`stored[i]?.constructor !== ${builder.ref(items.plan.entityClass, 'Entity')}`;
  const checkKey =
    key &&
    js`const key = ${member(ITEM, key.sent)};
      ${!creates && js`if (inStep && (key == null || ${isOther} || ${member(js`stored[i]`, key.stored)} !== key)) inStep = false;`}
      if (key == null) continue;
      ${creates && field.rejectUnknown && js`inStep = false;`}
      if (typeof key === 'string') {
        if (key <= lastText) inStep = false;
        lastText = key;
      } else if (Number.isFinite(key)) {
        if (key <= lastNumber) inStep = false;
        lastNumber = key;
      } else break inline;`;
  const rules = { where: field.where, rejectUnknown: field.rejectUnknown, segments: undefined };
  const matchKeys =
    key &&
    js`if (!inStep) {
      const keys = new Array(value.length), storedKeys = new Array(stored.length);
      for (let i = 0; i < keys.length; i++) keys[i] = ${member(js`value[i]`, key.sent)};
      for (let i = 0; i < storedKeys.length; i++)
        if (${isOther} || (storedKeys[i] = ${member(js`stored[i]`, key.stored)}) === undefined) break inline;
      matches = ${builder.ref(matchByKey, 'matchByKey')}(keys, storedKeys, ${builder.ref(rules, 'rules')});
    }`;
  return js`let lastText = '', lastNumber = -1, matches, inStep = ${creates ? js`true` : js`stored.length === value.length`};
    for (let i = 0; i < value.length; i++) {
      const item = value[i];
      if (!(${builder.isDto(ITEM, items)})) break inline;
      ${checkKey}
    }
    ${matchKeys}`;
}

function plainKey(name: string, items: ClassMapper, builder: FunctionBuilder): Key | undefined {
  const field = items.pipes.get(name)?.field;
  if (field === undefined || !isPlainValue(field)) return undefined;
  const direct = builder.head(field, items).direct && builder.isPlainOnDto(field, items);
  return direct ? { sent: name, stored: field.path.steps[0].name } : undefined;
}
