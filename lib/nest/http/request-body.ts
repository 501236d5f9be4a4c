import { issues } from '../../errors/issues.js';
import type { Fields } from '../../reflection/classes.js';
import { isArray, isObject, isPlainObject } from '../../reflection/values.js';
import { jsonOr } from '../../schema/check/read-form.js';
import { Refusal } from '../../schema/shape.js';
import { isForm, nestedForm } from './form-body.js';

interface RequestStream {
  readonly readableDidRead?: boolean;
  readonly readableEnded?: boolean;
}

/** A request of Express or Fastify. A message of another transport has only `body`. */
export interface HttpRequest extends RequestStream {
  readonly body?: unknown;
  readonly method?: string;
  readonly url?: string;
  readonly headers?: Fields;
  readonly raw?: RequestStream;
  /** Where Multer puts uploads. */
  readonly file?: unknown;
  readonly files?: object;
}

export interface SentBody {
  /** Undefined for an empty one, and a `Refusal` for one that could not be read. */
  readonly body: unknown;
  readonly isForm: boolean;
}

const MEDIA_TYPE = /^[\w.+-]{1,64}\/[\w.+-]{1,100}/;
const JSON_TYPE = /[/+]json$/;
const OPENS_JSON = /^\s*\[?\s*\{/;

/** What a request has sent for a DTO: all of its body, or what an envelope has under `path`. */
export function bodyIn(request: HttpRequest, path: readonly string[]): SentBody {
  const type = MEDIA_TYPE.exec(
    String((request.headers?.['content-type'] as string | undefined) ?? ''),
  )?.[0].toLowerCase();
  const content = request.headers ? contentOf(request, request.headers, type) : 'parsed';
  if (content === 'unparsed') return { body: new Refusal(issues.mediaType(type)), isForm: false };
  const whole = content === 'empty' ? undefined : request.body;
  let sent: SentBody = { body: isForm(type) ? nestedForm(whole) : whole, isForm: isForm(type) };
  for (const name of path) {
    if (sent.isForm && typeof sent.body === 'string')
      sent = { body: jsonOr(sent.body, undefined), isForm: false };
    const { body } = sent;
    if (!isObject(body) || isArray(body) || !Object.hasOwn(body, name))
      return { body: new Refusal(issues.noEnvelope(path.join('.'))), isForm: false };
    sent = { ...sent, body: body[name] };
  }
  return sent;
}

/** Express makes `{}` of a body that is empty, and version 4 of one that no parser takes. A PUT would empty the row. */
function contentOf(
  request: HttpRequest,
  headers: Fields,
  type: string | undefined,
): 'parsed' | 'unparsed' | 'empty' {
  const { body, raw = request, file, files = {} } = request;
  const isJson = JSON_TYPE.test(type ?? '');
  const names = isPlainObject(body) ? Object.keys(body) : undefined;
  if (body !== undefined && names?.length !== 0) {
    const isRaw = ArrayBuffer.isView(body) || (typeof body === 'string' && !isJson);
    // Unless it is told otherwise, curl sends JSON as a form, which then has one field with all of it for a name.
    const isJsonAsForm = isForm(type) && OPENS_JSON.test(names?.[0] ?? '');
    return isRaw || isJsonAsForm ? 'unparsed' : 'parsed';
  }
  const hasContent = Number(headers['content-length']) > 0 || headers['transfer-encoding'] !== undefined;
  if (!hasContent && raw.readableDidRead !== true) return 'empty';
  if (raw.readableDidRead === false) return raw.readableEnded ? 'empty' : 'unparsed';
  if (body === undefined) return 'unparsed';
  if (isForm(type)) return file === undefined && Object.keys(files).length === 0 ? 'empty' : 'parsed';
  return isJson ? 'parsed' : 'unparsed';
}
