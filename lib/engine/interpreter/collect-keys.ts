import { failures } from '../../errors/transfer-messages.js';
import type { Fields } from '../../reflection/classes.js';
import type { Call } from '../runtime/call.js';
import type { ClassMapper } from './class-mapper.js';
import { seenBy } from './identity.js';
import { sentValue } from './sent-value.js';

/** Walks a DTO ahead of its write, noting the keys to fetch. */
export function collectKeys(classMapper: ClassMapper, dto: Fields, call: Call): void {
  const { plan, tracked, fetchers, source } = classMapper;
  if (!plan.fetches) return;
  if (tracked) {
    const seen = seenBy(classMapper, call);
    if (seen.has(dto)) return;
    seen.set(dto, dto);
    if (call.depth++ >= call.environment.limits.maxDepth) throw failures.tooDeep(call.depth);
  }
  const discriminator = plan.subtypes?.discriminator;
  const isObeyed =
    discriminator !== undefined && call.isIn(classMapper.pipes.get(discriminator)?.field.writeGroups);
  const named = isObeyed ? dto[discriminator] : undefined;
  for (const { name, ref } of plan.subtypes?.members ?? [])
    if (named === undefined || named === name) source.mapperFor(ref).collectKeys(dto, call);
  for (const pipe of named === undefined ? fetchers : []) {
    const value = sentValue(pipe.field, dto, call);
    if (value != null) pipe.collectKeys?.(value, call);
  }
  if (tracked) call.depth--;
}
