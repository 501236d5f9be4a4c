import fc from 'fast-check';

/** Mappings and their data depend on each other, so both are read off lists of numbers, which fast-check can shrink. */
export const rolls = fc.noBias(fc.uint8Array({ minLength: 400, maxLength: 400 }));

export class Dice {
  private next = 0;

  constructor(private readonly rolls: Uint8Array) {}

  below(bound) {
    return (this.rolls[this.next++] ?? 0) % bound;
  }

  /** False when the rolls have run out or been shrunk to zero. */
  oneIn(times) {
    return this.below(times) === times - 1;
  }

  pick(...choices) {
    return choices[this.below(choices.length)];
  }

  some(choices) {
    const left = [...choices];
    return Array.from(
      { length: this.below(left.length + 1) },
      () => left.splice(this.below(left.length), 1)[0],
    );
  }
}
