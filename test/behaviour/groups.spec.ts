import { AsyncLocalStorage } from 'node:async_hooks';
import { expect, it } from '@jest/globals';
import { make, retrieverOf, thrownBy, tick } from '../support/helpers.js';
import { describeEveryWay } from '../support/styles.js';

describeEveryWay('groups', (style) => {
  const { Dto, DtoField, DtoCollection, DtoReference, DtoVirtualField, DtoProjection, createSupport } = style;
  const staff = { groups: ['staff'] };
  const admin = { groups: ['admin'] };

  @Dto()
  class LineDto {
    @DtoField() id;
    @DtoField(staff) cost;
  }
  @Dto()
  class OrderDto {
    @DtoField() note;
    @DtoField({ groups: ['staff', 'admin'] }) margin;
    @DtoField({ groups: { write: ['admin'] } }) status;
    @DtoField({ groups: { read: ['admin'] } }) pin;
    @DtoReference({ value: 'agent', ...admin }) agentId;
    @DtoVirtualField({ converter: { convertToDto: (order) => order.margin * 2 }, readOnly: true, ...admin })
    bonus;
    @DtoProjection('lines.cost', admin) costs;
    @DtoCollection({ dto: LineDto, matchBy: 'id' }) lines;
  }
  const stored = () => ({
    note: 'a',
    margin: 5,
    status: 'open',
    pin: '1234',
    agent: { id: 1 },
    lines: [{ id: 1, cost: 3 }],
  });
  const retriever = retrieverOf([{ id: 2 }]);
  const support = createSupport({ adapters: { retriever } });
  const write = (body, options = {}) =>
    support.assembleEntity(body, stored(), { dtoClass: OrderDto, ...options });
  const everything = {
    note: 'b',
    margin: 6,
    status: 'paid',
    pin: '0',
    agentId: 2,
    lines: [{ id: 1, cost: 4 }],
  };
  const open = { note: 'a', status: 'open', lines: [{ id: 1 }] };

  it('reads a field only for a call that names one of its groups, whatever calls came before', () => {
    const all = { ...open, margin: 5, pin: '1234', agentId: 1, bonus: 10, costs: [3] };
    for (let round = 0; round < 2; round++) {
      expect(support.assembleDto(OrderDto, stored(), admin)).toEqual(all);
      expect(support.assembleDto(OrderDto, stored())).toEqual(open);
      expect(support.assembleDtos(OrderDto, [stored()], staff)).toEqual([
        { ...open, margin: 5, lines: [{ id: 1, cost: 3 }] },
      ]);
    }
  });

  it('ignores what a write may not move, and neither checks nor fetches it', () => {
    retriever.calls.length = 0;
    expect(write(everything)).toEqual({ ...stored(), note: 'b', pin: '0' });
    expect(write({ agentId: { $ne: 1 } })).toEqual(stored());
    expect(retriever.calls).toEqual([]);
    expect(write(everything, { groups: ['admin', 'staff'] })).toEqual({
      ...everything,
      agentId: undefined,
      agent: { id: 2 },
    });
  });

  it('keeps what the call cannot read or write from a replacing write', () => {
    expect(write({ lines: [{ id: 1 }] }, { mode: 'replace' })).toEqual({ ...stored(), note: null });
  });

  it('keeps the old value of a field that the call cannot read out of its changes', () => {
    const changesOf = (options) => {
      let changes;
      write({ pin: '0', margin: 6 }, { ...options, onChanges: (all) => (changes = all) });
      return changes.map(({ path, from, to }) => [path, from, to]);
    };
    expect(changesOf({})).toEqual([['pin', undefined, '0']]);
    expect(changesOf(admin)).toEqual([
      ['margin', 5, 6],
      ['pin', '1234', '0'],
    ]);
  });

  it('guards a field that a subclass, a subtype or a borrower binds anew, unless it names other groups', () => {
    @Dto({ discriminator: 'type', subtypes: [{ name: 'rush', dto: () => RushDto }] })
    class BaseDto {
      @DtoField(staff) margin;
      @DtoField(staff) note;
    }
    @Dto()
    class RushDto extends BaseDto {
      @DtoField() declare margin;
      @DtoField({ groups: {} }) declare note;
    }
    @Dto({ from: [OrderDto], pick: ['margin', 'pin'] })
    class BorrowerDto {
      @DtoField() margin;
    }
    const dtos = createSupport();
    const order = { type: 'rush', margin: 5, note: 'a', pin: '1' };
    expect(dtos.assembleDto(BaseDto, order)).toEqual({ type: 'rush', note: 'a' });
    expect(dtos.assembleDto(BorrowerDto, order)).toEqual({});
    expect(dtos.assembleEntity({ type: 'rush', margin: 9 }, order, { dtoClass: BaseDto }).margin).toBe(5);
  });

  it('neither shows nor obeys a discriminator that has groups', () => {
    @Dto({
      discriminator: 'role',
      subtypes: ['user', 'admin'].map((name) => ({
        name,
        dto: () => (name === 'user' ? UserDto : AdminDto),
      })),
    })
    class PersonDto {
      @DtoField(admin) role;
    }
    @Dto()
    class UserDto extends PersonDto {}
    @Dto()
    class AdminDto extends PersonDto {}
    @Dto()
    class TeamDto {
      @DtoField({ dto: PersonDto }) lead;
    }
    const dtos = createSupport();
    const team = { lead: { role: 'user', name: 'Ada' } };
    expect(dtos.assembleDto(TeamDto, team)).toEqual({ lead: {} });
    dtos.assembleEntity({ lead: { role: 'admin' } }, team, { dtoClass: TeamDto });
    expect(team).toEqual({ lead: { role: 'user', name: 'Ada' } });
  });

  it('asks perCall once in each call, for what the call does not pass, so that two requests each see their own', async () => {
    const user = new AsyncLocalStorage<{ groups: string[]; locals: object }>();
    let asked = 0;
    @Dto()
    class SlowDto {
      @DtoField({
        converter: { convertToDto: async (_value, _beans, { locals }) => (await tick(), locals.name) },
      })
      note;
      @DtoCollection({ dto: LineDto }) lines;
    }
    const dtos = createSupport({ perCall: () => (asked++, user.getStore()) });
    const read = (groups, name, options?) =>
      user.run({ groups, locals: { name } }, () => dtos.assembleDtoAsync(SlowDto, stored(), options));
    expect(
      await Promise.all([read(['staff'], 'Ada'), read([], 'Bo'), read(['staff'], 'Cy', { groups: [] })]),
    ).toEqual([
      { note: 'Ada', lines: [{ id: 1, cost: 3 }] },
      { note: 'Bo', lines: [{ id: 1 }] },
      { note: 'Cy', lines: [{ id: 1 }] },
    ]);
    expect(asked).toBe(3);
    expect(dtos.assembleDto(LineDto, { id: 1, cost: 3 })).toEqual({ id: 1 });
  });

  it('refuses groups that are no list, and a perCall that gives a promise', () => {
    expect(thrownBy(() => write({}, { groups: 'administrator' })).message).toContain(
      'groups must be an array',
    );
    const dtos = createSupport({ perCall: (async () => admin) as any });
    expect(thrownBy(() => dtos.assembleDto(LineDto, {})).message).toContain('not a promise');
    @Dto()
    class OddDto {
      @DtoField({ groups: { reed: ['admin'] } as any }) margin;
    }
    expect(thrownBy(() => createSupport().assembleEntity(make(OddDto), {})).message).toContain(
      'groups needs an array',
    );
  });

  it('warns of a key that only some can read', () => {
    @Dto()
    class ListDto {
      @DtoCollection({ dto: LineDto, matchBy: 'cost' }) lines;
    }
    expect(createSupport().verify(ListDto)).toEqual([expect.stringContaining('only some groups can read')]);
  });

  it('shows in explain, and in generated code', () => {
    const text = support.explain(OrderDto, undefined, { code: true });
    expect(text).toMatch(/status +status +both +write groups \[admin\]/);
    expect(text).toMatch(/if \(call\.isIn\(\w+\)\) \{\s+value = entity\.margin;/);
  });
});
