import type { Pipe } from '../pipes/pipe.js';
import type { ReferencePipe } from '../pipes/reference.pipe.js';
import { type Code, js } from './code.js';
import { isPlainKey } from './field-write.js';
import { type FunctionBuilder, ITEM, VALUE } from './function-builder.js';

export function collectKeysFunction(builder: FunctionBuilder): Code {
  const { fetchers, plan } = builder.classMapper;
  const fields = fetchers.map((pipe) => {
    const shortcut = shortcutFor(pipe, builder);
    return js`value = ${builder.sent(pipe.field)};
      ${shortcut && js`${shortcut} else`} if (value != null) ${builder.ref(pipe, 'pipe')}.collectKeys(value, call);`;
  });
  return js`function collectKeys(dto, call) {
      let value;
      ${plan.fetches && fields}
    }`;
}

/** An `if` statement for the usual value. */
function shortcutFor(pipe: Pipe, builder: FunctionBuilder): Code | undefined {
  const { field } = pipe;
  if (field.kind === 'reference' && !field.many && field.lookup.key().paths.length === 1)
    return js`if (${isPlainKey(VALUE)}) ${builder.ref((pipe as ReferencePipe).fetcher, 'fetcher')}.collectKey(value, call);`;
  const items = field.kind === 'collection' && !field.wanted ? builder.inlined(field.ref) : undefined;
  if (items === undefined || items.mapper.possible.length > 1) return undefined;
  const own = builder.ref(items, 'mapper');
  return js`if (Array.isArray(value) && value.length <= call.environment.limits.maxItems) {
      for (let index = 0; index < value.length; index++) {
        const item = value[index];
        if (${builder.isDto(ITEM, items)}) ${own}.collectKeys(item, call);
        else ${own}.mapper.collectKeys(item, call);
      }
    }`;
}
