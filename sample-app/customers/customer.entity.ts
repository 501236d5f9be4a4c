import { Column, Entity, PrimaryGeneratedColumn } from 'typeorm';

@Entity('customers')
export class Customer {
  @PrimaryGeneratedColumn() id!: number;
  @Column() name!: string;
  @Column() email!: string;
  /** No DTO names it, so no client can see or set it. */
  @Column({ default: 0 }) creditLimitCents!: number;
}
