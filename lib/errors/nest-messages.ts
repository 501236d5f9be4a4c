/** The wording of mistakes in the use of `GedaModule` and `@Transferable`. */
export const nestMessages = {
  unbound: (): string =>
    'this instance has no TransferInterceptor, so nothing would be converted. Let Nest create it, in an ' +
    'application that imports GedaModule.forRoot(), and do not call the method from the constructor. For an ' +
    'instance made with new, inject TransferInterceptor and call its bind(instance).',
  mocked: (): string =>
    'its TransferInterceptor is a stand-in, as useMocker makes when GedaModule is absent. ' +
    'Import GedaModule.forRoot() into the testing module.',
  notAMethod: (): string => '@Transferable belongs on an instance method.',
  nothingToDo: (): string => '@Transferable converts nothing. Give it returns, before or after.',
  uncountable: (): string =>
    'its parameters cannot be counted, so before could mean either form. Add argument: 0 to replace an ' +
    'argument, or pair: true for (dto, entity).',
  notAPair: (position: number, found: string, likely: number): string =>
    `with two or more parameters, before fills the pair (dto, entity), but parameter ${position} is of type ${found}. ` +
    `Add argument: ${likely}, or the position of the DTO, to replace that argument instead.`,
  plainArgument: (position: number, found: string, likely: number | undefined): string =>
    `before converts argument ${position}, but that parameter is of type ${found}, so every call would be refused. ` +
    `Give argument the position of the DTO${likely === undefined ? '' : `, as in argument: ${likely}`}.`,
  pairOnHandler: (likely: number): string =>
    'before takes its first two parameters for the pair (dto, entity), and writes one into the other, such as a body ' +
    `into the current user. Add argument: ${likely} to replace that argument instead, or pair: true if this is meant.`,
  unmarkedPage: (dto: string, hasCursor: boolean): string =>
    `its result is a page, and not one ${dto}. Add page: ${hasCursor ? "'cursor'" : 'true'}, or resultPath: 'items', to convert its items.`,
  nothingMapped: (dto: string): string =>
    `its result has none of the properties that ${dto} maps, so the DTO would be empty. ` +
    "Name the part to convert in resultPath, such as resultPath: 'items' for a page or 'data' for an event. Otherwise return an array.",
  noTargetClass: (option: string): string =>
    `@Transferable does not know what to create. Add ${option}: TheClass.`,
  noResultPart: (step: string, known: string): string =>
    `its result has no "${step}", which resultPath names.${known}`,
  notATarget: (position: number, found: string, likely: number): string =>
    `before fills argument ${position} as half of the pair (dto, entity), but it is ${found}. ` +
    `Add argument: ${likely}, or the position of the DTO, to replace that argument instead.`,
  notAHandler: (): string => "@DtoBody belongs on a parameter of a controller's method.",
  noBodyMode: (): string =>
    "only POST, PUT and PATCH tell @DtoBody what to check. Add { mode: 'create' }, 'replace' or 'patch'. For a query string, use @Query.",
  noBodyDto: (): string =>
    '@DtoBody needs the class of the DTO, as in @DtoBody(OrderDto), or @DtoBody([OrderDto]) for an array. If files import each other, write @DtoBody(() => OrderDto).',
  notARoute: (): string => '@DtoQuery belongs on a parameter of an HTTP route, such as a method with @Get.',
  noQueryDto: (): string =>
    '@DtoQuery needs the class of the DTO, as in @DtoQuery(OrderDto). If files import each other, write @DtoQuery(() => OrderDto).',
  noQueryEntity: (dto: string): string =>
    `@DtoQuery needs to know the columns behind ${dto}. Give GedaModule an orm, and bind the DTO to one of its entities or name that in entity.`,
  unusableName: (rule: string, name: string, why: string): string => `${rule} cannot have "${name}". ${why}`,
  takePastMax: (usual: number, max: number): string =>
    `take.default is ${usual}, which is more than take.max, ${max}. Raise max.`,
  noSuchParameter: (name: string, known: readonly string[]): string =>
    `names renames "${name}", but these rules have only: ${known.join(', ')}. Name a filter in filter itself.`,
  parameterTwice: (name: string): string =>
    `two parameters are called "${name}". Rename one, in names or with an object for filter.`,
  conditionTwice: (condition: string): string =>
    `filter has "${condition}" twice, and one value would replace the other. Keep one.`,
  badBodyPath: (): string =>
    "path needs the name of the envelope's property, such as 'article' or 'data.attributes'.",
  skippedTransform: (): string =>
    "@DtoBody does not run class-transformer's @Transform, so the value is checked and stored as it was sent. Give the " +
    'field a schema that does the same, such as z.string().trim(), or mark the transform toPlainOnly.',
  secondSupport: (): string =>
    "A module lists DtoSupport under providers, which makes a second one without GedaModule's options. Remove it there.",
  requestScopedOptions: (): string =>
    'its options depend on a request-scoped provider, but they are made once, for all requests. ' +
    'Read request data in perRequest.',
  requestScoped: (): string =>
    'it is request-scoped, or depends on a provider that is, but one instance serves all requests. ' +
    'Pass request data through the locals option, or read it from an AsyncLocalStorage.',
};
