import { expect, it } from '@jest/globals';
import { describeEveryWay } from '../support/styles.js';

describeEveryWay('naming', ({ Dto, DtoField, DtoCollection, createSupport }) => {
  @Dto()
  class LineDto {
    @DtoField() unitPrice;
  }
  @Dto({ naming: 'snake_case' })
  class OrderDto {
    @DtoField() customerID;
    @DtoField() rawHTMLText;
    @DtoField() address2;
    @DtoField('keptName') ownName;
    @DtoCollection({ dto: LineDto }) orderLines;
  }
  @Dto({ from: [OrderDto], pick: ['customerID'] })
  class BorrowerDto {}
  const dto = {
    customerID: 1,
    rawHTMLText: 'x',
    address2: 'y',
    ownName: 'z',
    orderLines: [{ unitPrice: 2 }],
  };
  const row = (line) => ({
    customer_id: 1,
    raw_html_text: 'x',
    address2: 'y',
    keptName: 'z',
    order_lines: [line],
  });

  it("names the property of each of a DTO's bindings that has no value, both ways", () => {
    const support = createSupport();
    expect(support.assembleDto(OrderDto, row({ unitPrice: 2 }))).toEqual(dto);
    expect(support.assembleEntity(dto, {}, { dtoClass: OrderDto })).toEqual(row({ unitPrice: 2 }));
    expect(support.assembleDto(BorrowerDto, row({}))).toEqual({ customerID: 1 });
    expect(support.explain(OrderDto)).toMatch(/customerID +customer_id/);
  });

  it("uses the support's for a DTO that has none", () => {
    const support = createSupport({ naming: (name) => name.toUpperCase() });
    expect(support.assembleDto(OrderDto, row({ UNITPRICE: 2 }))).toEqual(dto);
  });

  it('refuses an unknown convention, and a name that is no usable path', () => {
    expect(() => createSupport({ naming: 'kebab' as any })).toThrow(
      "naming must be 'snake_case' or a function",
    );
    for (const name of ['__proto__', undefined])
      expect(() => createSupport({ naming: () => name }).assembleDto(LineDto, {})).toThrow(
        'not a usable name',
      );
  });
});
