import { expect, it } from '@jest/globals';
import { make, retrieverOf, thrownBy } from '../support/helpers.js';
import { describeEveryWay } from '../support/styles.js';

describeEveryWay('ids through join rows', ({ Dto, DtoField, DtoReference, createSupport }) => {
  class Track {
    id;
  }
  class Entry {
    track;
    plays = 0;
  }
  class Playlist {
    entries;
  }
  @Dto()
  class PlaylistDto {
    @DtoReference({ value: 'entries.track', many: true, entity: [Entry, Track] }) trackIds;
    @DtoField({ types: [String, Number] }) rank;
  }
  const tracks = [0, 1, 2, 3].map((id) => make(Track, { id }));
  const entry = (track, plays) => make(Entry, { track, plays });
  const stored = () => ({ entries: [entry(tracks[1], 10), entry(null, 5), entry(tracks[2], 20)] });
  const support = createSupport({ adapters: { retriever: retrieverOf(tracks) } });
  const write = (body, list: any = stored(), more = {}) =>
    support.assembleEntity(body, list, { dtoClass: PlaylistDto, ...more });

  it('reads the key of each row that links to something', () => {
    expect(support.assembleDto(PlaylistDto, stored())).toEqual({ trackIds: [1, 2] });
    expect(support.explain(PlaylistDto)).toContain('through join rows');
  });

  it('keeps the rows that stay, with their other columns, in the order sent', () => {
    const list = stored();
    const { entries } = list;
    const [one, empty, two] = entries;
    write({ trackIds: [2, 3, '1', 3] }, list);
    expect(list.entries).toBe(entries);
    expect(entries).toStrictEqual([two, empty, entry(tracks[3], 0), one]);
    expect([two.plays, one.plays]).toEqual([20, 10]);
  });

  it('reports the rows that come and go', () => {
    let changes;
    write({ trackIds: [2, 3] }, stored(), { onChanges: (all) => (changes = all) });
    expect(changes.map(({ kind, path }) => `${kind} ${path}`)).toEqual([
      'remove trackIds[0]',
      'add trackIds[1]',
    ]);
  });

  it('makes the list for a new entity, and empties it for null', () => {
    expect(write({ trackIds: [1] }, Playlist).entries).toStrictEqual([entry(tracks[1], 0)]);
    expect(write({ trackIds: null }).entries).toEqual([entry(null, 5)]);
  });

  it('keeps a row whose entity the retriever no longer finds', () => {
    const gone = () => ({ entries: [entry(make(Track, { id: 9 }), 1)] });
    expect(write({ trackIds: [9] }, gone())).toEqual(gone());
  });

  it('is undone on a failure', () => {
    const list = stored();
    expect(thrownBy(() => write({ trackIds: [3, 8] }, list))).toMatchObject({
      code: 'NOT_FOUND',
      path: 'trackIds[1]',
    });
    expect(thrownBy(() => write({ trackIds: [3], rank: 'x' }, list)).path).toBe('rank');
    expect(list).toEqual(stored());
  });

  it('still takes a path through an object for a list of its own', () => {
    @Dto()
    class ShelfDto {
      @DtoReference({ value: 'box.tracks', many: true }) trackIds;
    }
    const dtos = createSupport({ adapters: { retriever: retrieverOf(tracks) } });
    expect(dtos.assembleEntity({ trackIds: [1] }, {}, { dtoClass: ShelfDto })).toEqual({
      box: { tracks: [tracks[1]] },
    });
  });
});
