export const describe = undefined;
