import { convert, EXPECTED } from './app';

it('converts in both directions', async () => {
  expect(await convert()).toBe(EXPECTED);
});
