import { MethodRecords } from '../metadata.js';
import type { TransferableOptions } from './transferable.options.js';

export type Method = (this: unknown, ...args: unknown[]) => unknown;

/** A decorated method, with every `@Transferable` that is stacked on it. */
export interface TransferableMethod {
  readonly prototype: object;
  readonly name: string | symbol;
  readonly where: string;
  readonly body: Method;
  readonly async: boolean;
  readonly declarations: TransferableOptions[];
}

export const transferableMethods = new MethodRecords<TransferableMethod>('nestjs-geda:transferables');

const COMMENT_OR_STRING = /\/\*[\s\S]*?\*\/|\/\/.*|"(?:\\.|[^"\\])*"|'(?:\\.|[^'\\])*'|`(?:\\.|[^`\\])*`/g;

/** Reads the source, since `length` stops at the first default value. Undefined where there is no telling. */
export function countParameters(body: Method): number | undefined {
  const source = Function.prototype.toString.call(body).replace(COMMENT_OR_STRING, '');
  let depth = 0;
  let list = '';
  for (const character of source.slice(source.indexOf('('))) {
    if (')]}'.includes(character) && --depth === 0) break;
    if (depth === 1) list += character;
    if ('([{'.includes(character)) depth++;
  }
  const parameters = list.split(',').filter((parameter) => parameter.trim() !== '');
  const rest = parameters.findIndex((parameter) => parameter.trim().startsWith('...'));
  // Another decorator's wrapper takes `...args`, but may have copied the length.
  if (parameters.length === 0 || rest === 0) return body.length || undefined;
  return rest === 1 ? undefined : parameters.length;
}
