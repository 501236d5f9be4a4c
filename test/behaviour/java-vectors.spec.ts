import { expect, it } from '@jest/globals';
import { javaMapping, vectors } from '../fixtures/java-vectors.js';
import { describeEveryWay } from '../support/styles.js';

describeEveryWay('cases recorded from Java GeDA', (style) => {
  const run = javaMapping(style);

  it('are 60', () => expect(vectors).toHaveLength(60));

  it.each(vectors)('$call, case %#', (vector) => {
    expect(run(vector)).toStrictEqual(vector.expected);
  });
});
