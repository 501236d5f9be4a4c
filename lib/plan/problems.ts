import { MappingError } from '../errors/geda.error.js';

/**
 * - `fatal` stops every transfer, and `write` every write.
 * - `error` stops only verification, since it rests on metadata that results must not depend on.
 * - `doubt` is a warning, or an error under `strict`.
 */
export type Severity = 'fatal' | 'write' | 'error' | 'doubt' | 'warning';

export interface Problem {
  readonly text: string;
  readonly severity: Severity;
  /** Set when the problem may vanish once the entity's class is known. */
  readonly needsEntity?: boolean;
}

/** Files a mistake under the class or field being examined. */
export type Report = (text: string, severity?: Severity, needsEntity?: boolean) => void;

export function reporter(problems: Problem[], where: string): Report {
  return (text, severity = 'fatal', needsEntity = false) => {
    problems.push({ text: `${where}: ${text}`, severity, needsEntity });
  };
}

export function throwIfBlocked(problems: readonly Problem[], writing: boolean): void {
  const blocking = problems.filter(
    ({ severity }) => severity === 'fatal' || (writing && severity === 'write'),
  );
  if (blocking.length > 0) throw new MappingError(blocking.map(({ text }) => text));
}

export function mistakeAt(where: string, text: string): MappingError {
  return new MappingError(`${where}: ${text}`);
}
