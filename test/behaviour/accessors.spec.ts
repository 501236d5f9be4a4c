import { expect, it } from '@jest/globals';
import { Address } from '../fixtures/shop.js';
import { json, make } from '../support/helpers.js';
import { describeEveryWay } from '../support/styles.js';

describeEveryWay('accessors', ({ Dto, DtoField, DtoVirtualField, DtoCollection, createSupport }) => {
  @Dto()
  class AccountDto {
    @DtoField() name;
    @DtoField() total;
    @DtoField() password;
  }
  @Dto()
  class HomeDto {
    @DtoField({ value: 'address.city', entity: Address }) city;
    @DtoField({ value: 'address.street', entity: Address }) street;
  }
  const support = createSupport();

  it('uses getters and setters, and makes a lone one one-way', () => {
    const calls = [];
    class Account {
      #name = 'a';
      get name() {
        return this.#name;
      }
      set name(name) {
        calls.push((this.#name = name));
      }
      get total() {
        return 5;
      }
      set password(password) {
        calls.push(password);
      }
    }
    const account = support.assembleEntity(
      make(AccountDto, { name: 'b', total: 9, password: 'p' }),
      new Account(),
    );
    expect(calls).toEqual(['b', 'p']);
    expect(json(support.assembleDto(AccountDto, account))).toEqual({ name: 'b', total: 5 });
  });

  it("never writes a plain object's getter", () => {
    const row = {
      get total() {
        return 5;
      },
    };
    expect(support.assembleEntity(make(AccountDto, { total: 9, password: 'p' }), row)).toEqual({
      total: 5,
      password: 'p',
    });
  });

  it('takes decorators on the accessors of a DTO', () => {
    @Dto()
    class TagDto {
      #name;
      @DtoField() get name() {
        return `<${this.#name}>`;
      }
      set name(name) {
        this.#name = name;
      }
      @DtoField() get kind() {
        return 'tag';
      }
    }
    const tags = createSupport();
    expect(tags.assembleEntity(tags.assembleDto(TagDto, { name: 'a', kind: 'x' }), {})).toEqual({
      name: '<a>',
      kind: 'tag',
    });
  });

  const homeWith = (initial, guard = (address) => address) => {
    const received = [];
    class Home {
      #address = initial;
      get address() {
        return this.#address && guard(this.#address);
      }
      set address(address) {
        received.push({ ...address });
        this.#address = address;
      }
    }
    const home = support.assembleEntity(make(HomeDto, { city: 'Riga', street: 'Elm' }), new Home());
    return { address: home.address, received };
  };

  it('hands a setter the finished object, once', () => {
    const { address, received } = homeWith(null);
    expect(address).toBeInstanceOf(Address);
    expect(received).toEqual([{ city: 'Riga', street: 'Elm' }]);
  });

  it.each([
    ['itself', { zip: '1' }, undefined, 0],
    ['a copy', { zip: '1' }, (address) => ({ ...address }), 1],
    ['a frozen value', Object.freeze({ zip: '1' }), undefined, 1],
  ])('keeps the rest of an object when the getter gives %s', (_title, initial, guard, calls) => {
    const { address, received } = homeWith(initial, guard);
    expect(address).toEqual({ zip: '1', city: 'Riga', street: 'Elm' });
    expect(received).toHaveLength(calls);
  });

  it('writes a null into an object that a later field creates, with a virtual field in between', () => {
    @Dto()
    class SplitDto {
      @DtoField({ value: 'address.street', entity: Address }) street;
      @DtoVirtualField({ converter: { convertToEntity: () => undefined } }) check;
      @DtoField({ value: 'address.city', entity: Address }) city;
    }
    class Home {
      stored;
      get address() {
        return this.stored;
      }
      set address(address) {
        this.stored = address;
      }
    }
    const home = createSupport().assembleEntity(
      make(SplitDto, { street: null, check: 1, city: 'Riga' }),
      Home,
    );
    expect(home.address).toEqual({ street: null, city: 'Riga' });
  });

  it('sets a collection whose getter gives a copy', () => {
    @Dto()
    class BankDto {
      @DtoCollection({ dto: AccountDto, entity: Object, matchBy: 'name' }) accounts;
    }
    class Bank {
      #accounts = [{ name: 'a' }];
      get accounts() {
        return [...this.#accounts];
      }
      set accounts(accounts) {
        this.#accounts = accounts;
      }
    }
    const bank = createSupport().assembleEntity(make(BankDto, { accounts: [{ name: 'b' }] }), new Bank());
    expect(bank.accounts).toEqual([{ name: 'b' }]);
  });

  it('uses getX, isX and setX only on request', () => {
    class Bean {
      #name = 'a';
      note = 'field';
      getName() {
        return this.#name;
      }
      setName(name) {
        this.#name = name;
      }
      isActive() {
        return true;
      }
    }
    @Dto()
    class PlainDto {
      @DtoField() name;
    }
    @Dto({ accessors: 'methods' })
    class BeanDto {
      @DtoField() name;
      @DtoField() active;
      @DtoField() note;
    }
    const beans = createSupport();
    const bean = beans.assembleEntity(make(BeanDto, { name: 'b', active: false, note: 'c' }), Bean);
    expect(beans.assembleDto(BeanDto, bean)).toEqual({ name: 'b', active: true, note: 'c' });
    expect(Object.keys(bean)).toEqual(['note']);
    expect(beans.assembleDto(PlainDto, bean).name).toBeUndefined();
  });

  it('calls the setter whatever the getter gives, or throws, before it', () => {
    class Account {
      get name() {
        return (this as any).parts.join(' ');
      }
      set name(name) {
        Object.assign(this, { parts: name.split(' ') });
      }
      get total() {
        return (this as any).stored ?? 0;
      }
      set total(stored) {
        Object.assign(this, { stored });
      }
    }
    for (const target of [Account, new Account()]) {
      expect(support.assembleEntity(make(AccountDto, { name: 'a b', total: 0 }), target)).toEqual({
        parts: ['a', 'b'],
        stored: 0,
      });
    }
  });
});
