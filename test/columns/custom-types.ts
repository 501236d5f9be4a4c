import { literals, quoted, structures } from './values.js';

// Each has the conversions that an ORM's custom type is made of, and its values.

class Price {
  constructor(
    readonly cents: number,
    readonly currency: string,
  ) {}
}

/** An instance, which JSON has as a plain object. */
export const price = {
  to({ cents, currency }) {
    if (!Number.isInteger(cents)) throw new TypeError('A price has whole cents.');
    return `${cents} ${currency.toUpperCase()}`;
  },
  from: (text) => new Price(parseInt(text), text.split(' ')[1]),
  values: structures(
    [
      [{ cents: 1250, currency: 'EUR' }, '1250 EUR'],
      [{ cents: 0, currency: 'USD' }, '0 USD'],
    ],
    [{ cents: 1 }, { cents: 1.5, currency: 'EUR' }],
  ),
};

/** An instance that JSON has as text, and which shows nothing of itself. */
export const link = {
  to: (url) => new URL(url).href,
  from: (text) => new URL(text),
  values: { ...literals(['https://example.com/a', 'https://example.com/b?c']), wrong: ['no link', 7, {}] },
};

/** A text in the entity, and a number in the table. */
export const ticket = {
  to(text) {
    if (!/^T-\d+$/.test(text)) throw new TypeError('A ticket is T- and a number.');
    return Number(text.slice(2));
  },
  from: (number) => `T-${number}`,
  values: {
    samples: [7, 2 ** 31 - 1].map((it): [string, string] => [`T-${it}`, quoted(String(it))]),
    wrong: ['T-x', 7, {}],
  },
};
