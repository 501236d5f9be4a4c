import { describe, expect, it } from '@jest/globals';
import { Collection } from '@mikro-orm/core';
import { Dto, DtoField, DtoReference, DtoSupport } from 'nestjs-geda/core';
import * as mikroPlugin from 'nestjs-geda/mikro-orm';
import * as typeOrmPlugin from 'nestjs-geda/typeorm';
import * as t from 'typeorm';
import * as m from './mikro-orm-database.js';
import { useDatabase } from './typeorm-database.js';

@Dto()
class PlaylistDto {
  @DtoField() id: number;
  @DtoReference({ value: 'entries.track', many: true }) trackIds: number[];
}

function onTypeOrm() {
  @t.Entity('track')
  class Track {
    @t.PrimaryColumn('int') id: number;
  }
  @t.Entity('playlist')
  class Playlist {
    @t.PrimaryColumn('int') id: number;
    @t.OneToMany(() => Entry, (entry) => entry.playlist, { cascade: true }) entries: object[];
  }
  @t.Entity('entry')
  class Entry {
    @t.PrimaryColumn('int', { name: 'playlist_id' }) playlistId: number;
    @t.PrimaryColumn('int', { name: 'track_id' }) trackId: number;
    @t.Column('int', { default: 0 }) plays: number;
    @t.ManyToOne(() => Playlist, (list) => list.entries, { orphanedRowAction: 'delete' })
    @t.JoinColumn({ name: 'playlist_id' })
    playlist: Playlist;
    @t.ManyToOne(() => Track) @t.JoinColumn({ name: 'track_id' }) track: Track;
  }
  const database = useDatabase([Track, Playlist, Entry]);
  const dtos = new DtoSupport({ orm: typeOrmPlugin.typeOrm(database.dataSource) });
  async function write(body, id) {
    const lists = database.dataSource.getRepository(Playlist);
    const options = typeOrmPlugin.findOptionsFor(PlaylistDto, lists);
    const target = id ? await lists.findOne({ ...options, where: { id } }) : Playlist;
    return lists.save(await dtos.assembleEntityAsync<any>(body, target, { dtoClass: PlaylistDto }));
  }
  return { ...database, write, verify: () => dtos.verify(PlaylistDto, Playlist) };
}

function onMikroOrm() {
  @m.Entity()
  class Track {
    @m.PrimaryKey({ type: 'integer' }) id: number;
  }
  @m.Entity()
  class Playlist {
    @m.PrimaryKey({ type: 'integer' }) id: number;
    @m.OneToMany(() => Entry, 'playlist', { orphanRemoval: true }) entries = new Collection<object>(this);
  }
  @m.Entity()
  class Entry {
    @m.ManyToOne(() => Playlist, { primary: true }) playlist: Playlist;
    @m.ManyToOne(() => Track, { primary: true }) track: Track;
    @m.Property({ type: 'integer' }) plays = 0;
  }
  const database = m.useDatabase([Track, Playlist, Entry]);
  const supportOf = (em) => new DtoSupport({ orm: mikroPlugin.mikroOrm(em) });
  async function write(body, id) {
    const em = database.orm.em.fork();
    const options = mikroPlugin.findOptionsFor(PlaylistDto, em.getRepository(Playlist));
    const target = id ? await em.findOne(Playlist, id, options) : Playlist;
    await em
      .persist(await supportOf(em).assembleEntityAsync(body, target, { dtoClass: PlaylistDto }))
      .flush();
  }
  return { ...database, write, verify: () => supportOf(database.orm.em).verify(PlaylistDto, Playlist) };
}

describe.each([onTypeOrm, onMikroOrm])('join rows whose key is their two links (%p)', (open) => {
  const { execute, rows, write, verify } = open();
  const entries = () => rows('entry', 'track_id, plays', 'playlist_id = 1');

  it('are made for a new owner, and then kept, added and deleted', async () => {
    await execute('INSERT INTO track (id) VALUES (1), (2), (3)');
    await write({ id: 1, trackIds: [1, 2] }, undefined);
    await execute('UPDATE entry SET plays = 7');
    await write({ trackIds: [3, 2] }, 1);
    expect(await entries()).toEqual([
      { track_id: 2, plays: 7 },
      { track_id: 3, plays: 0 },
    ]);
    expect(await rows('track', 'id')).toHaveLength(3);
    expect(verify()).toEqual([]);
  });
});
