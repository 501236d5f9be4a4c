import { Column, Entity, ManyToOne, OneToMany, PrimaryGeneratedColumn, type Relation } from 'typeorm';
import { Customer } from '../customers/customer.entity.js';
import { Product } from '../products/product.entity.js';

export class Address {
  @Column() street!: string;
  @Column() city!: string;
}

@Entity('orders')
export class Order {
  @PrimaryGeneratedColumn() id!: number;
  @Column({ default: 1 }) version!: number;
  @Column({ type: 'text', nullable: true }) note!: string | null;
  @Column({ type: process.env.DATABASE_URL ? 'timestamptz' : 'datetime', nullable: true })
  deliverBy!: Date | null;
  @Column(() => Address) address!: Address;
  @ManyToOne(() => Customer, { nullable: false }) customer!: Customer;
  @OneToMany(() => OrderLine, (line) => line.order, { cascade: true }) lines!: OrderLine[];
}

@Entity('order_lines')
export class OrderLine {
  @PrimaryGeneratedColumn() id!: number;
  @Column() quantity!: number;
  @ManyToOne(() => Product, { nullable: false }) product!: Product;
  @ManyToOne(() => Order, (order) => order.lines, { nullable: false, orphanedRowAction: 'delete' })
  order!: Relation<Order>;
}
