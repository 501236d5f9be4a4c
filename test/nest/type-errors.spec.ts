import { it } from '@jest/globals';
import { typeErrorsOf } from '../support/compiler.js';
it('x', () => {
  console.log(
    typeErrorsOf({
      a: `import {DtoBody, Transferable} from 'nestjs-geda'; class A { n!: number }
export class C { p(id: string, @DtoBody(A, {mode:'patch'}) b: A) {} 
@Transferable({returns:[A]}) q(): A { return new A() } }`,
      b: 'export const a: number = 1',
    }),
  );
});
