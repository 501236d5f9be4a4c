import { AsyncLocalStorage } from 'node:async_hooks';
import { Controller, Get, HttpCode, Param, Patch, Post, Put } from '@nestjs/common';
import {
  type CreateOf,
  Dto,
  DtoBody,
  DtoCollection,
  DtoField,
  DtoReference,
  DtoSupport,
  GedaModule,
  type PatchOf,
  Transferable,
} from 'nestjs-geda';
import { findOptionsFor, typeOrm } from 'nestjs-geda/typeorm';
import { Column, DataSource, Entity, ManyToOne, OneToMany, PrimaryGeneratedColumn } from 'typeorm';
import { z } from 'zod';

// A small API on a real database, for the specs of bodies and of OpenAPI.

@Entity()
class Customer {
  @PrimaryGeneratedColumn() id: number;
}

@Entity()
export class Address {
  @PrimaryGeneratedColumn() id: number;
  @Column('varchar') city: string;
}

@Entity('orders')
export class Order {
  @PrimaryGeneratedColumn() id: number;
  @Column('varchar', { length: 10, nullable: true }) note: string | null;
  @Column('boolean', { default: false }) gift: boolean;
  @Column('simple-enum', { enum: ['open', 'paid'], nullable: true }) status: string | null;
  @Column('decimal', { precision: 6, scale: 2, nullable: true }) discount: number | null;
  @Column('int', { default: 0 }) margin: number;
  @Column('simple-array', { nullable: true }) labels: string[];
  @ManyToOne(() => Customer, { nullable: false }) customer: object;
  @ManyToOne(() => Address, { cascade: true }) address: object;
  @OneToMany(() => Line, 'order', { cascade: true }) lines: object[];
}

@Entity()
export class Line {
  @PrimaryGeneratedColumn() id: number;
  @ManyToOne(() => Order, 'lines', { nullable: false, orphanedRowAction: 'delete' }) order: object;
  @Column('int') quantity: number;
}

@Dto(() => Address)
class AddressDto {
  @DtoField() city: string;
}

@Dto(() => Line)
class LineDto {
  @DtoField({ readOnly: true }) readonly id: number;
  @DtoField({ schema: z.number().positive() }) quantity: number;
}

@Dto(() => Order)
export class OrderDto {
  @DtoField({ readOnly: true }) readonly id: number;
  @DtoField({ schema: z.string().trim() }) note?: string | null;
  @DtoField() gift?: boolean;
  @DtoField() status?: string | null;
  @DtoField() discount?: number | null;
  @DtoField({ groups: ['staff'] }) margin?: number;
  @DtoField() labels?: string[];
  @DtoReference('customer') customerId: number;
  @DtoField({ dto: () => AddressDto }) address?: AddressDto;
  @DtoCollection({ dto: () => LineDto, matchBy: 'id', maxItems: 3 }) lines: LineDto[];
}

@Controller('orders')
export class OrdersController {
  constructor(
    private readonly db: DataSource,
    private readonly dtos: DtoSupport,
  ) {}

  @Get()
  @Transferable({ returns: OrderDto, page: true })
  async page() {
    const items = await this.find({});
    return { items, total: items.length };
  }

  @Get('all')
  @Transferable({ returns: [OrderDto] })
  all() {
    return this.find({});
  }

  @Post()
  @Transferable({ returns: OrderDto })
  create(@DtoBody(OrderDto) body: CreateOf<OrderDto>) {
    return this.write(body, new Order());
  }

  @Put(':id')
  @Transferable({ returns: OrderDto })
  async replace(@Param('id') id: string, @DtoBody(OrderDto) body: OrderDto) {
    return this.write(body, (await this.find({ id }))[0], 'replace');
  }

  @Patch(':id')
  @Transferable({ returns: OrderDto })
  async patch(@Param('id') id: string, @DtoBody(() => OrderDto) body: PatchOf<OrderDto>) {
    return this.write(body, (await this.find({ id }))[0]);
  }

  @Post('preview')
  @HttpCode(200)
  preview(@DtoBody(OrderDto, { mode: 'patch' }) body: PatchOf<OrderDto>) {
    return body;
  }

  private find(where) {
    const orders = this.db.getRepository(Order);
    return orders.find({ ...findOptionsFor(OrderDto, orders), where });
  }

  private async write(body, order: Order, mode?) {
    const { id } = await this.db.manager.save(
      await this.dtos.assembleEntityAsync(body, order, { dtoClass: OrderDto, mode }),
    );
    return (await this.find({ id }))[0];
  }
}

export const caller = new AsyncLocalStorage<{ groups: string[] }>();

/** The metadata of a module with the controller, on an embedded database that has one customer. */
export async function shopApi(options = {}) {
  const db = new DataSource({ type: 'sqljs', entities: [Customer, Address, Order, Line], synchronize: true });
  await db.initialize();
  await db.manager.save(new Customer());
  return {
    imports: [GedaModule.forRoot({ orm: typeOrm(db), perCall: () => caller.getStore(), ...options })],
    controllers: [OrdersController] as any[],
    providers: [{ provide: DataSource, useValue: db }],
  };
}
