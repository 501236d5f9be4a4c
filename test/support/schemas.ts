import { Ajv2020 } from 'ajv/dist/2020.js';
import addFormats from 'ajv-formats';

/** The checked copy of a body, or its faults as `path: message`. */
export function verdictOf(schema, body): any {
  const read = ({ value, issues }) =>
    issues ? { faults: issues.map(({ path, message }) => `${path.join('.')}: ${message}`) } : { value };
  const result = schema['~standard'].validate(body);
  return typeof result.then === 'function' ? result.then(read) : read(result);
}

export const faultyPaths = (schema, body) =>
  verdictOf(schema, body).faults?.map((text) => text.split(':')[0]) ?? [];

export const jsonSchemaOf = (schema, target = 'draft-2020-12') =>
  schema['~standard'].jsonSchema.input({ target });

export function createAjv(Class: any = Ajv2020, options = {}) {
  const ajv = new Class({ allowUnionTypes: true, ownProperties: true, strictTypes: false, ...options });
  return (addFormats as any)(ajv);
}
