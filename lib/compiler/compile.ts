import type { Mode, Pair, Routine } from '../pipes/pair.js';
import { interpretedWrite } from '../pipes/routines.js';
import { type Code, format } from './code.js';
import { readAllFunction, readFunction } from './read.js';
import { Unit } from './unit.js';
import { writeFunction } from './write.js';

function generate(unit: Unit, mode: Mode): Code | undefined {
  if (mode === 'readAll') return readAllFunction(unit);
  if (mode === 'read' || mode === 'fill') return readFunction(unit, mode === 'read');
  return writeFunction(unit, mode, interpretedWrite(unit.pair, mode !== 'update'));
}

/** Generates a routine, or nothing where the interpreter would be as fast. */
export function compile(pair: Pair, mode: Mode): Routine | undefined {
  const unit = new Unit(pair);
  const code = generate(unit, mode);
  return code && unit.evaluate<Routine>(code);
}

export function sourceOf(pair: Pair, mode: Mode): string | undefined {
  const code = generate(new Unit(pair), mode);
  return code && format(code);
}
