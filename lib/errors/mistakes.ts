import { MappingError } from './geda.error.js';

type Wording = Record<string, (...args: never[]) => string>;

type Mistakes<Texts extends Wording> = {
  [Name in keyof Texts]: (...args: Parameters<Texts[Name]>) => MappingError;
};

/** Turns each function that words a mistake into one that makes its error. */
export function mistakes<Texts extends Wording>(texts: Texts): Mistakes<Texts> {
  const makers = Object.entries(texts).map(([name, text]) => [
    name,
    (...args: never[]) => new MappingError(text(...args)),
  ]);
  return Object.fromEntries(makers) as Mistakes<Texts>;
}
