/** Their methods take several arguments, or one array. */
const LISTS = new Set([
  'entity',
  'entityBeanKeys',
  'matchBy',
  'needs',
  'types',
  'subtypes',
  'from',
  'pick',
  'omit',
]);

/** Their methods take no argument to mean true. */
const SWITCHES = new Set([
  'readOnly',
  'writeOnly',
  'required',
  'convert',
  'many',
  'each',
  'version',
  'keepDtoOrder',
  'removeMissing',
  'useEntityMapKey',
]);

function valueOf(option: string, args: unknown[]): unknown {
  if (option === 'groups' && typeof args[0] === 'string') return args.flat();
  const list = LISTS.has(option) ? args[0] !== undefined : args.length > 1;
  if (list) return args.flat();
  return SWITCHES.has(option) ? (args[0] ?? true) : args[0];
}

/** Gives a context one chaining method for each option, so that the DSL cannot fall behind the decorators. */
export function addOptionMethods<T extends object>(
  context: T,
  options: readonly string[],
  set: (change: object) => void,
): T {
  const methods = options.map((option): [string, unknown] => [
    option === 'value' ? 'forField' : option,
    (...args: unknown[]) => {
      set({ [option]: valueOf(option, args) });
      return context;
    },
  ]);
  return Object.assign(context, Object.fromEntries(methods));
}
