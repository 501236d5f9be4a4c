import type { CreateOf, PatchOf } from '../../schema/body-types.js';

// The types by which the compiler checks a parameter that has `@DtoBody`.

type ParameterAt<Target, Key, Index> = Key extends keyof Target
  ? Target[Key] extends (...args: infer Args) => unknown
    ? Index extends number
      ? number extends Index
        ? unknown
        : Args[Index]
      : unknown
    : unknown
  : unknown;

type HoldsOne<Parameter, Dto, Mode> = unknown extends Parameter
  ? true
  : string extends keyof Parameter
    ? true
    : [Exclude<keyof Parameter, keyof Dto>] extends [never]
      ? [Mode] extends ['patch']
        ? PatchOf<Dto> extends Parameter
          ? true
          : Partial<Dto> extends Parameter
            ? true
            : false
        : Dto extends Parameter
          ? true
          : CreateOf<Dto> extends Parameter
            ? true
            : false
      : false;

type Holds<Parameter, Dto, Mode, IsList> = IsList extends false
  ? HoldsOne<Parameter, Dto, Mode>
  : [Parameter] extends [readonly (infer Item)[]]
    ? HoldsOne<Item, Dto, Mode>
    : unknown[] extends Parameter
      ? true
      : false;

type Advice<Mode, Brackets extends string> = [Mode] extends ['patch']
  ? `Type this parameter as PatchOf<Dto>${Brackets}, for the DTO that @DtoBody names.`
  : `Type this parameter as CreateOf<Dto>${Brackets} or PatchOf<Dto>${Brackets}, for the DTO that @DtoBody names.`;

/** The advice stands in for the index, since an intersection of the two would be shown as `never`. */
type CheckedIndex<Index, Parameter, Dto, Mode, IsList> =
  Holds<unknown extends Parameter ? unknown : NonNullable<Parameter>, Dto, Mode, IsList> extends true
    ? Index
    : Advice<Mode, IsList extends true ? '[]' : ''>;

/** A parameter decorator that compiles only on a parameter whose type suits the DTO. */
export type DtoBodyDecorator<Dto, Mode, IsList extends boolean = false> = <
  Target extends object,
  Key extends string | symbol | undefined,
  Index extends number,
>(
  target: Target,
  key: Key,
  index: CheckedIndex<Index, ParameterAt<Target, Key, NoInfer<Index>>, Dto, Mode, IsList>,
) => void;
