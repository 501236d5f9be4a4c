import { Injectable } from '@nestjs/common';
import { InjectRepository } from '@nestjs/typeorm';
import { Direction, Transferable } from 'nestjs-geda';
import { findOptionsFor } from 'nestjs-geda/typeorm';
import { Repository } from 'typeorm';
import { findById } from '../common/find-by-id.js';
import { findPage, type Page, PageQuery } from '../common/paging.js';
import { Patcher } from '../database/patcher.service.js';
import { Transactions } from '../database/transactions.service.js';
import { CustomerDto, PatchCustomerDto } from './customer.dto.js';
import { Customer } from './customer.entity.js';

// A decorator cannot change a method's type, so the signature above each method shows callers the DTOs.
@Injectable()
export class CustomersService {
  constructor(
    @InjectRepository(Customer) private readonly customers: Repository<Customer>,
    private readonly transactions: Transactions,
    private readonly patcher: Patcher,
  ) {}

  list(query: PageQuery): Promise<Page<CustomerDto>>;
  @Transferable({ returns: CustomerDto, resultPath: 'items' })
  list(query: PageQuery): Promise<Page<Customer | CustomerDto>> {
    return findPage(this.customers, findOptionsFor(CustomerDto, this.customers), query);
  }

  get(id: number): Promise<CustomerDto>;
  @Transferable({ returns: CustomerDto })
  get(id: number): Promise<Customer | CustomerDto> {
    return findById(this.customers, id, findOptionsFor(CustomerDto, this.customers));
  }

  create(body: CustomerDto): Promise<CustomerDto>;
  @Transferable({ before: Direction.DTO_TO_ENTITY, dto: CustomerDto, returns: CustomerDto })
  async create(customer: Customer | CustomerDto): Promise<Customer | CustomerDto> {
    return this.transactions.run((manager) => manager.save(customer));
  }

  patch(id: number, body: PatchCustomerDto): Promise<CustomerDto>;
  @Transferable({ returns: CustomerDto })
  patch(id: number, body: PatchCustomerDto): Promise<Customer | CustomerDto> {
    return this.patcher.patch(PatchCustomerDto, body, (manager) =>
      findById(manager.withRepository(this.customers), id),
    );
  }
}
