import type { ClassMapper, Mode, Routine } from '../interpreter/class-mapper.js';
import { type Code, format } from './code.js';
import { collectKeysFunction } from './collect-keys.js';
import { FunctionBuilder } from './function-builder.js';
import { readAllFunction, readAnyFunction, readFunction } from './read.js';
import { writeFunction } from './write.js';

const FUNCTIONS: Record<Mode, (builder: FunctionBuilder) => Code | undefined> = {
  read: (builder) => readFunction(builder, true),
  fill: (builder) => readFunction(builder, false),
  readAny: readAnyFunction,
  readAll: readAllFunction,
  create: (builder) => writeFunction(builder, true),
  write: (builder) => writeFunction(builder, false),
  collectKeys: collectKeysFunction,
};

/** Generates a routine, or nothing where the interpreter has to serve. */
export function compile(classMapper: ClassMapper, mode: Mode): Routine | undefined {
  const builder = new FunctionBuilder(classMapper);
  const code = FUNCTIONS[mode](builder);
  return code && builder.evaluate<Routine>(code);
}

export function sourceOf(classMapper: ClassMapper, mode: Mode): string | undefined {
  const code = FUNCTIONS[mode](new FunctionBuilder(classMapper));
  return code && format(code);
}
