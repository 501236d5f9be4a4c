import { classes } from '@automapper/classes';
import { createMap, createMapper } from '@automapper/core';
import { getSerializeFunction, ReflectionKind, serializer, type Type } from '@deepkit/type';
import { Injectable, Module } from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import { plainToInstance } from 'class-transformer';
import { DtoSupport, GedaModule, Transferable } from 'nestjs-geda';
import { Address, AddressDto, Customer, CustomerDto, Line, LineDto, Order, OrderDto } from './model.js';

@Injectable()
export class Orders {
  @Transferable({ returns: OrderDto })
  get(order: Order): object {
    return order;
  }
}

@Module({ imports: [GedaModule.forRoot()], providers: [Orders] })
class BenchModule {}

export const app = await NestFactory.createApplicationContext(BenchModule, { logger: false });
export const compiled = app.get(DtoSupport);
export const interpreted = new DtoSupport({ synthesizer: 'interpreted' });

export const mapper = createMapper({
  strategyInitializer: classes(),
  errorHandler: { handle: () => undefined },
});
for (const [entity, dto] of [
  [Customer, CustomerDto],
  [Address, AddressDto],
  [Line, LineDto],
  [Order, OrderDto],
] as const) {
  createMap<object, object>(mapper, entity, dto);
  createMap<object, object>(mapper, dto, entity);
}

export function transform(type: new () => object, source: unknown): unknown {
  return plainToInstance(type, source, { excludeExtraneousValues: true });
}

// Deepkit's compiler would emit these type objects. Its serializer is fetched once, as its guide advises.
const text: Type = { kind: ReflectionKind.string };
const number: Type = { kind: ReflectionKind.number };
const arrayOf = (type: Type): Type => ({ kind: ReflectionKind.array, type });

function objectOf(fields: Record<string, Type>): Type {
  const parent = { kind: ReflectionKind.objectLiteral, types: [] as object[] };
  parent.types = Object.entries(fields).map(([name, type]) => ({
    kind: ReflectionKind.propertySignature,
    name,
    type,
    parent,
  }));
  return parent as Type;
}

const line = objectOf({ id: number, sku: text, quantity: number, price: number });
const order = objectOf({
  id: number,
  status: text,
  note: text,
  customer: objectOf({ id: number, name: text, email: text }),
  shipping: objectOf({ street: text, city: text, zip: text }),
  lines: arrayOf(line),
});
const serialize = (type: Type): ((value: unknown) => unknown) =>
  getSerializeFunction(type, serializer.serializeRegistry);

export const deepkit = { order: serialize(order), line: serialize(line), lines: serialize(arrayOf(line)) };
