import { isDeepStrictEqual } from 'node:util';
import { javaMapping, vectors } from '../../fixtures/java-vectors.js';
import { decoratorStyle, dslStyle, SYNTHESIZERS } from '../../support/styles.js';

const agreeing = [decoratorStyle, dslStyle].flatMap((style) =>
  SYNTHESIZERS.map((synthesizer) => {
    const run = javaMapping(style(synthesizer));
    return vectors.filter((vector) => isDeepStrictEqual(run(vector), vector.expected)).length;
  }),
);
const generates = await (async () => new Function('return true')())().catch(() => false);
console.log(JSON.stringify({ agreeing, generates }));
