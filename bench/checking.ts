import { ValidationPipe } from '@nestjs/common';
import { Type } from 'class-transformer';
import * as is from 'class-validator';
import { Dto, DtoCollection, DtoField, DtoReference, DtoSupport, schemaOf } from 'nestjs-geda';
import { typeOrm } from 'nestjs-geda/typeorm';
import { Column, DataSource, Entity, ManyToOne, OneToMany, PrimaryGeneratedColumn } from 'typeorm';
import { z } from 'zod';
import type { Race } from './timing.js';

// One order with ten lines, and the same rules three times: derived, as decorators, and in Zod.

@Entity()
class Party {
  @PrimaryGeneratedColumn() id!: number;
}

@Entity()
class Purchase {
  @PrimaryGeneratedColumn() id!: number;
  @ManyToOne(() => Party, { nullable: false }) customer!: Party;
  @Column('varchar', { length: 200, nullable: true }) note!: string | null;
  @Column('simple-enum', { enum: ['open', 'paid'] }) status!: string;
  @Column('boolean') gift!: boolean;
  @OneToMany(() => Item, 'order') lines!: object[];
}

@Entity()
class Item {
  @PrimaryGeneratedColumn() id!: number;
  @ManyToOne(() => Purchase, 'lines', { nullable: false }) order!: object;
  @ManyToOne(() => Party, { nullable: false }) supplier!: Party;
  @Column('varchar', { length: 20 }) sku!: string;
  @Column('int') quantity!: number;
  @Column('int') priceCents!: number;
}

@Dto(() => Item)
class LineDto {
  @DtoReference('supplier') supplierId!: number;
  @DtoField() sku!: string;
  @DtoField() quantity!: number;
  @DtoField() priceCents!: number;
}

@Dto(() => Purchase)
class OrderDto {
  @DtoReference('customer') customerId!: number;
  @DtoField() note?: string | null;
  @DtoField() status!: string;
  @DtoField() gift!: boolean;
  @DtoCollection({ dto: () => LineDto, maxItems: 500 }) lines!: LineDto[];
}

const [MIN, MAX] = [Number.MIN_SAFE_INTEGER, Number.MAX_SAFE_INTEGER];
const STORABLE = /^[^\0\p{Cs}]*$/u;

class ValidatedLine {
  @is.IsInt() @is.Min(MIN) @is.Max(MAX) supplierId!: number;
  @is.MaxLength(20) @is.Matches(STORABLE) sku!: string;
  @is.IsInt() @is.Min(MIN) @is.Max(MAX) quantity!: number;
  @is.IsInt() @is.Min(MIN) @is.Max(MAX) priceCents!: number;
}

class ValidatedOrder {
  @is.IsInt() @is.Min(MIN) @is.Max(MAX) customerId!: number;
  @is.IsOptional() @is.MaxLength(200) @is.Matches(STORABLE) note?: string | null;
  @is.IsIn(['open', 'paid']) status!: string;
  @is.IsBoolean() gift!: boolean;
  @is.ArrayMaxSize(500) @is.ValidateNested({ each: true }) @Type(() => ValidatedLine) lines!: ValidatedLine[];
}

const inZod = z.strictObject({
  customerId: z.int(),
  note: z.string().max(200).regex(STORABLE).nullish(),
  status: z.enum(['open', 'paid']),
  gift: z.boolean(),
  lines: z
    .array(
      z.strictObject({
        supplierId: z.int(),
        sku: z.string().max(20).regex(STORABLE),
        quantity: z.int(),
        priceCents: z.int(),
      }),
    )
    .max(500),
});

function orderNumber(number: number): unknown {
  const lines = Array.from({ length: 10 }, (_, at) => ({
    supplierId: at + 1,
    sku: `SKU-${number}-${at}`,
    quantity: at + number,
    priceCents: 199 * at,
  }));
  return JSON.parse(
    JSON.stringify({
      customerId: number,
      note: `Leave at door ${number}`,
      status: 'open',
      gift: number % 2 === 0,
      lines,
    }),
  );
}

export async function checkingRace(): Promise<Race> {
  const db = await new DataSource({ type: 'sqljs', entities: [Party, Purchase, Item] }).initialize();
  const derived = schemaOf(new DtoSupport({ orm: typeOrm(db) }), OrderDto, 'create')['~standard'];
  const pipe = new ValidationPipe({ whitelist: true, forbidNonWhitelisted: true, transform: true });
  const bodies = Array.from({ length: 16 }, (_, number) => orderNumber(number));
  return {
    title: 'Checking an order with ten lines',
    contestants: {
      'nestjs-geda': () => (turn) => (derived.validate(bodies[turn % 16]) as { value: unknown }).value,
      Zod: () => (turn) => inZod.parse(bodies[turn % 16]),
      ValidationPipe: () => (turn) =>
        pipe.transform(bodies[turn % 16], { type: 'body', metatype: ValidatedOrder }),
    },
  };
}
