import { expect, it } from '@jest/globals';
import { Customer, shopRetriever } from '../fixtures/shop.js';
import { make, rejectionOf, thrownBy } from '../support/helpers.js';
import { describeEveryWay } from '../support/styles.js';

class Team {
  members;
}
class Member {
  name;
  team;
}

describeEveryWay('cycles and nets', ({ Dto, DtoField, DtoReference, DtoCollection, createSupport }) => {
  @Dto(() => Team)
  class TeamDto {
    @DtoCollection({ dto: () => MemberDto, matchBy: 'name' }) members;
  }
  @Dto(() => Member)
  class MemberDto {
    @DtoField() name;
    @DtoField({ dto: () => TeamDto }) team;
    @DtoReference({ value: 'sponsor', entity: Customer }) sponsorId;
  }
  @Dto()
  class NameDto {
    @DtoField() name;
  }
  @Dto()
  class DuoDto {
    @DtoField({ dto: NameDto }) first;
    @DtoField({ dto: NameDto }) second;
  }
  @Dto({ construct: (fields) => ({ ...fields }), constructEntity: (fields) => ({ ...fields }) })
  class LinkDto {
    @DtoField({ dto: () => LinkDto }) next;
    @DtoField({ dto: () => LinkDto }) other;
  }
  const support = createSupport({ adapters: { retriever: shopRetriever() } });
  const teamOf = (...names) => {
    const team = new Team();
    team.members = names.map((name) => make(Member, { name, team }));
    return team;
  };

  it('reproduces a cycle in both directions', () => {
    const dto = support.assembleDto(TeamDto, teamOf('Ada', 'Bo'));
    expect(dto.members[1].team).toBe(dto);
    dto.members[0].sponsorId = 1;
    const created = support.assembleEntity(dto, Team);
    expect(created.members[1].team).toBe(created);
    const stored = support.assembleEntity(dto, teamOf('Ada'));
    expect(stored.members.map(({ team }) => team === stored)).toEqual([true, true]);
    expect(stored.members[0].sponsor.name).toBe('Ada');
  });

  it('gives one target per source across a batch, and a new one for each call', () => {
    const { members } = teamOf('Ada', 'Bo');
    const [ada, bo] = support.assembleDtos(MemberDto, members);
    expect(ada.team).toBe(bo.team);
    expect(ada.team.members[1]).toBe(bo);
    expect(support.assembleDto(MemberDto, members[0])).not.toBe(ada);
  });

  it('puts an object that is reached twice in both places, as one on request', () => {
    const ada = { name: 'Ada' };
    const copies = support.assembleDto(DuoDto, { first: ada, second: ada });
    expect(copies).toEqual({ first: ada, second: ada });
    expect(copies.first).not.toBe(copies.second);
    const shared = support.assembleDto(DuoDto, { first: ada, second: ada }, { preserveIdentity: true });
    expect(shared.first).toBe(shared.second);
    const entity: any = support.assembleEntity(shared, {}, { preserveIdentity: true });
    expect(entity.first).toBe(entity.second);
  });

  it('builds a net of immutable objects, but says that a cycle cannot be', async () => {
    const end = {};
    const net = support.assembleDto(LinkDto, { next: end, other: end });
    expect(net.next).toBe(net.other);

    const loop: any = {};
    loop.next = { next: loop };
    const refusal = {
      path: 'next.next',
      message: expect.stringMatching(/cycle passes through a constructor/),
    };
    expect(thrownBy(() => support.assembleDto(LinkDto, loop))).toMatchObject(refusal);
    expect(thrownBy(() => support.assembleEntity(loop, Object, { dtoClass: LinkDto }))).toMatchObject(
      refusal,
    );
    const lazy: any = {};
    lazy.next = Promise.resolve(lazy);
    expect((await rejectionOf(support.assembleDtoAsync(LinkDto, lazy))).message).toMatch(
      /cycle passes through/,
    );
  });

  it.each([null, 0])(
    'keeps a matched item when its DTO also stands in an earlier field (which held %p)',
    (held) => {
      @Dto(() => Team)
      class SquadDto {
        @DtoField({ dto: () => PlayerDto }) captain;
        @DtoCollection({ dto: () => PlayerDto, matchBy: 'name' }) members;
      }
      @Dto(() => Member)
      class PlayerDto {
        @DtoField() name;
        @DtoField({ dto: () => PlayerDto }) mentor;
        @DtoField({ dto: () => SquadDto }) team;
      }
      const squads = createSupport();
      const team: any = teamOf('Ada', 'Bo', 'Cy');
      const [ada, bo, cy] = team.members;
      team.captain = team.members[held] ?? null;
      const dto = squads.assembleDto(SquadDto, team);
      dto.captain = dto.members[1];
      dto.members[0].mentor = dto.members[2];
      squads.assembleEntity(dto, team);
      expect(
        [...team.members, team.captain, ada.mentor].map((member) => [ada, bo, cy].indexOf(member)),
      ).toEqual([0, 1, 2, 1, 2]);
      expect(team.members.map(({ name }) => name)).toEqual(['Ada', 'Bo', 'Cy']);
    },
  );

  it('gives one source a target of each class that is asked for', () => {
    @Dto()
    class MixedDto {
      @DtoField({ dto: NameDto, entity: Member }) first;
      @DtoField({ dto: NameDto, entity: Customer }) second;
    }
    const name = { name: 'Ada' };
    const mixed = createSupport().assembleEntity(
      make(MixedDto, { first: name, second: name }),
      {},
      { preserveIdentity: true },
    );
    expect(mixed).toStrictEqual({ first: make(Member, name), second: make(Customer, name) });
  });
});
