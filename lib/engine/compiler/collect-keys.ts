import type { ClassMapper } from '../interpreter/class-mapper.js';
import type { Pipe } from '../pipes/pipe.js';
import type { ReferencePipe } from '../pipes/reference.pipe.js';
import { type Code, js } from './code.js';
import { isPlainKey } from './field-write.js';
import { type FunctionBuilder, ITEM } from './function-builder.js';

const DTO = js`dto`;

export function collectKeysFunction(builder: FunctionBuilder): Code {
  const variables: Code[] = [];
  const body = builder.classMapper.plan.fetches && collect(builder.classMapper, DTO);
  return js`function collectKeys(dto, call) {
      ${variables.map((name) => js`let ${name};`)}
      ${body}
    }`;

  function collect(classMapper: ClassMapper, dto: Code): Code[] {
    return classMapper.fetchers.map((pipe) => {
      const shortcut = shortcutFor(pipe, dto);
      return js`{
        const value = ${builder.sent(pipe.field, dto, classMapper)};
        ${shortcut && js`${shortcut} else`} if (value != null) ${builder.ref(pipe, 'pipe')}.collectKeys(value, call);
      }`;
    });
  }

  /** An `if` statement for the usual value. The items of the DTO's own lists are inlined. */
  function shortcutFor(pipe: Pipe, dto: Code): Code | undefined {
    const { field } = pipe;
    if (
      field.kind === 'reference' &&
      !field.many &&
      !field.converter &&
      field.lookup.key().paths.length === 1
    ) {
      const keys = js`keys${variables.length}`;
      variables.push(keys);
      const fetcher = builder.ref((pipe as ReferencePipe).fetcher, 'fetcher');
      return js`if (${isPlainKey(js`value`)}) (${keys} ??= ${fetcher}.keysAhead(call))?.add(value);`;
    }
    if (dto !== DTO || field.kind !== 'collection' || field.wanted) return undefined;
    const items = builder.inlined(field.ref);
    if (!items || items.mapper.possible.length > 1) return undefined;
    if (!items.plan.fetches) return js`if (Array.isArray(value));`;
    return js`if (Array.isArray(value) && ${builder.isShort(js`value`, field.maxItems)}) {
        for (let index = 0; index < value.length; index++) {
          const item = value[index];
          if (${builder.isDto(ITEM, items)}) {
            ${collect(items, ITEM)}
          } else ${builder.ref(items.mapper, 'mapper')}.collectKeys(item, call);
        }
      }`;
  }
}
