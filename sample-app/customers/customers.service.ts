import { BadRequestException, Injectable, NotFoundException } from '@nestjs/common';
import { InjectRepository } from '@nestjs/typeorm';
import {
  type CreateOf,
  Direction,
  DtoRepository,
  DtoSupport,
  InjectDtoRepository,
  type Page,
  type PatchOf,
  Transferable,
} from 'nestjs-geda';
import { Repository } from 'typeorm';
import { auditDeletion, audited } from '../common/audit.js';
import { pageOf, type PageQuery } from '../common/parameters.js';
import { CustomerDto } from './customer.dto.js';
import { Customer } from './customer.entity.js';

// The service loads and saves by itself. The signature above each converted method shows callers the DTOs.
@Injectable()
export class CustomersService {
  constructor(
    @InjectRepository(Customer) private readonly customers: Repository<Customer>,
    private readonly dtos: DtoSupport,
    @InjectDtoRepository(CustomerDto) private readonly repository: DtoRepository<CustomerDto>,
  ) {}

  list(query: PageQuery): Promise<Page<CustomerDto>>;
  @Transferable({ returns: CustomerDto, page: true })
  async list(query: PageQuery): Promise<Page<Customer | CustomerDto>> {
    const [, minus, field] = /^(-?)(id|name|email)$/.exec(query.sort) ?? [];
    if (field === undefined) throw new BadRequestException('sort must be id, name or email');
    const order = { [field]: minus ? -1 : 1, ...(field !== 'id' && ({ id: 1 } as const)) } as const;
    const [items, total] = await this.customers.findAndCount({ ...pageOf(query), order });
    return { items, total };
  }

  async get(id: number): Promise<CustomerDto> {
    return this.dtos.assembleDto(CustomerDto, await this.load(id));
  }

  create(body: CreateOf<CustomerDto>): Promise<CustomerDto>;
  @Transferable({ before: Direction.DTO_TO_ENTITY, dto: CustomerDto, returns: CustomerDto })
  create(customer: Customer | CreateOf<CustomerDto>): Promise<Customer | CustomerDto> {
    return this.customers.save(customer);
  }

  write(id: number, body: PatchOf<CustomerDto>, mode?: 'replace'): Promise<CustomerDto>;
  @Transferable({ returns: CustomerDto })
  write(id: number, body: PatchOf<CustomerDto>, mode?: 'replace'): Promise<Customer | CustomerDto> {
    return audited(`Customer ${id}`, async (options) => {
      const customer = await this.load(id);
      return this.customers.save(
        this.dtos.assembleEntity(body, customer, { ...options, dtoClass: CustomerDto, mode }),
      );
    });
  }

  /** The DTO's repository answers 409 for a customer who has orders, whatever the database's own error is. */
  async delete(id: number): Promise<void> {
    await this.repository.delete(id);
    auditDeletion(`Customer ${id}`);
  }

  private async load(id: number): Promise<Customer> {
    const customer = await this.customers.findOneBy({ id });
    if (customer === null) throw new NotFoundException(`There is no Customer ${id}`);
    return customer;
  }
}
