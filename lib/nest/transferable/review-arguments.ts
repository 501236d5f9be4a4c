import { nestMessages } from '../../errors/nest-messages.js';
import { mistakeAt } from '../../plan/problems.js';
import { type Class, inherits, isClass, nameOf } from '../../reflection/classes.js';
import { isHandler } from '../http/attach-enhancers.js';
import type { Declaration } from './declaration.js';
import type { TransferableMethod } from './transferable-method.js';
import { Direction } from './transferable.options.js';

const PRIMITIVES: readonly unknown[] = [String, Number, Boolean, BigInt];

/** Compares what `before` converts with the method's parameters. Throws what cannot work, and gives the warnings. */
export function reviewArguments(declaration: Declaration, { prototype, name }: TransferableMethod): string[] {
  const { before, argument, options, parameterTypes, where } = declaration;
  if (!before) return [];
  const likely = likelySource(declaration);
  if (argument !== undefined) {
    const declared = parameterTypes[argument];
    return PRIMITIVES.includes(declared)
      ? [`${where}: ${nestMessages.plainArgument(argument, nameOf(declared as Class), likely)}`]
      : [];
  }
  // A method with a second parameter is easily taken for a pair by accident.
  [declaration.filter ?? declaration.dto, declaration.entityTarget].forEach((named, position) => {
    const declared = parameterTypes[position];
    if (isClass(declared) && !canHold(declared, named?.type))
      throw mistakeAt(where, nestMessages.notAPair(position, nameOf(declared), likely ?? 0));
  });
  return options.pair === undefined && isHandler(Reflect.get(prototype, name))
    ? [`${where}: ${nestMessages.pairOnHandler(likely ?? 0)}`]
    : [];
}

/** The position of the parameter that has the class to convert, or else of the first that could hold one. */
function likelySource({
  before,
  dto,
  entity,
  entityTarget,
  parameterTypes,
}: Declaration): number | undefined {
  const source = (before === Direction.DTO_TO_ENTITY ? dto : (entity ?? entityTarget))?.type;
  const tests = [
    (type: unknown): boolean => type === source,
    (type: unknown): boolean => isClass(type) && canHold(type, source),
    (type: unknown): boolean => !PRIMITIVES.includes(type),
  ];
  return tests.map((test) => parameterTypes.findIndex(test)).find((position) => position >= 0);
}

function canHold(declared: Class, wanted: Class | undefined): boolean {
  if (PRIMITIVES.includes(declared)) return false;
  if (
    wanted === undefined ||
    wanted === Object ||
    declared === Object ||
    Symbol.iterator in declared.prototype
  )
    return true;
  return inherits(declared, wanted) || inherits(wanted, declared);
}
