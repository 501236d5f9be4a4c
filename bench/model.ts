import 'reflect-metadata';
import { AutoMap } from '@automapper/classes';
import { Exclude, Expose, Type } from 'class-transformer';
import { Dto, DtoCollection, DtoField } from 'nestjs-geda';

// Every contestant works on these same classes. Each entity has a field that must not reach its DTO.

export class Customer {
  @AutoMap() id!: number;
  @AutoMap() name!: string;
  @AutoMap() email!: string;
  @Exclude() passwordHash!: string;
}

export class Address {
  @AutoMap() street!: string;
  @AutoMap() city!: string;
  @AutoMap() zip!: string;
  @Exclude() geohash!: string;
}

export class Line {
  @AutoMap() id!: number;
  @AutoMap() sku!: string;
  @AutoMap() quantity!: number;
  @AutoMap() price!: number;
  @Exclude() cost!: number;
}

export class Order {
  @AutoMap() id!: number;
  @AutoMap() status!: string;
  @AutoMap() note!: string;
  @AutoMap(() => Customer) customer!: Customer;
  @AutoMap(() => Address) shipping!: Address;
  @AutoMap(() => [Line]) lines!: Line[];
  @Exclude() margin!: number;
}

@Dto(() => Customer)
export class CustomerDto {
  @DtoField() @AutoMap() @Expose() id!: number;
  @DtoField() @AutoMap() @Expose() name!: string;
  @DtoField() @AutoMap() @Expose() email!: string;
}

@Dto(() => Address)
export class AddressDto {
  @DtoField() @AutoMap() @Expose() street!: string;
  @DtoField() @AutoMap() @Expose() city!: string;
  @DtoField() @AutoMap() @Expose() zip!: string;
}

@Dto(() => Line)
export class LineDto {
  @DtoField() @AutoMap() @Expose() id!: number;
  @DtoField() @AutoMap() @Expose() sku!: string;
  @DtoField() @AutoMap() @Expose() quantity!: number;
  @DtoField() @AutoMap() @Expose() price!: number;
}

@Dto(() => Order)
export class OrderDto {
  @DtoField() @AutoMap() @Expose() id!: number;
  @DtoField() @AutoMap() @Expose() status!: string;
  @DtoField() @AutoMap() @Expose() note!: string;

  @DtoField({ dto: () => CustomerDto })
  @AutoMap(() => CustomerDto)
  @Expose()
  @Type(() => CustomerDto)
  customer!: CustomerDto;

  @DtoField({ dto: () => AddressDto })
  @AutoMap(() => AddressDto)
  @Expose()
  @Type(() => AddressDto)
  shipping!: AddressDto;

  @DtoCollection({ dto: () => LineDto, matchBy: 'id' })
  @AutoMap(() => [LineDto])
  @Expose()
  @Type(() => LineDto)
  lines!: LineDto[];
}

export function lineNumber(id: number): Line {
  return Object.assign(new Line(), {
    id,
    sku: `SKU-${id}`,
    quantity: 1 + (id % 5),
    price: 100 + id,
    cost: 50,
  });
}

export function orderNumber(id: number, lines = 10): Order {
  return Object.assign(new Order(), {
    id,
    status: 'open',
    note: `Note ${id}`,
    customer: Object.assign(new Customer(), {
      id,
      name: `Customer ${id}`,
      email: `${id}@example.com`,
      passwordHash: 'x',
    }),
    shipping: Object.assign(new Address(), {
      street: `Street ${id}`,
      city: 'Oslo',
      zip: '0150',
      geohash: 'u4x',
    }),
    lines: Array.from({ length: lines }, (_, index) => lineNumber(index + 1)),
    margin: 3,
  });
}
