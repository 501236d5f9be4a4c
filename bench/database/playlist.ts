import { Dto, DtoField, DtoReference, DtoRepository, DtoSupport } from 'nestjs-geda';
import { findOptionsFor, typeOrm } from 'nestjs-geda/typeorm';
import {
  Column,
  DataSource,
  Entity,
  JoinTable,
  ManyToMany,
  ManyToOne,
  OneToMany,
  PrimaryColumn,
  PrimaryGeneratedColumn,
} from 'typeorm';
import { median } from '../timing.js';

@Entity()
class Track {
  @PrimaryGeneratedColumn() id!: number;
  @Column() name!: string;
}

/** It has its tracks twice: through entries of its own, and through a join table. */
@Entity()
class Playlist {
  @PrimaryGeneratedColumn() id!: number;
  @OneToMany(() => Entry, 'playlist', { cascade: true }) entries!: Entry[];
  @ManyToMany(() => Track) @JoinTable() tracks!: Track[];
}

@Entity()
class Entry {
  @PrimaryColumn() playlistId!: number;
  @PrimaryColumn() trackId!: number;
  @ManyToOne(() => Playlist, 'entries', { orphanedRowAction: 'delete' }) playlist!: Playlist;
  @ManyToOne(() => Track) track!: Track;
}

@Dto(() => Playlist)
class ThroughEntries {
  @DtoField({ readOnly: true }) readonly id!: number;
  @DtoReference({ value: 'entries.track', many: true }) trackIds!: number[];
}

@Dto(() => Playlist)
class ThroughJoinTable {
  @DtoField({ readOnly: true }) readonly id!: number;
  @DtoReference({ value: 'tracks', many: true }) trackIds!: number[];
}

const SIZES = [150, 1500, 15_000];

/** The time that it takes to change one entry of a list of ids, by the repository and by TypeORM's own save. */
export async function playlists(url: string): Promise<string[][]> {
  const db = await new DataSource({
    type: 'postgres',
    url,
    entities: [Track, Playlist, Entry],
    synchronize: true,
  }).initialize();
  await db.query(`INSERT INTO track (name) SELECT 'Track ' || n FROM generate_series(1, 15100) n`);
  const support = new DtoSupport({ orm: typeOrm(db) });
  const lists = db.getRepository(Playlist);
  const rows = [['One entry changed', 'Entries', 'DtoRepository', "TypeORM's save", 'Times faster']];
  for (const [title, dtoClass] of Object.entries({
    'Entities of their own': ThroughEntries,
    'A join table': ThroughJoinTable,
  })) {
    const repository = new DtoRepository(support, dtoClass);
    for (const size of SIZES) {
      let turn = 0;
      const body = (): { trackIds: number[] } => ({
        trackIds: Array.from({ length: size }, (_, at) => (at < size - 1 ? at + 1 : size + (turn % 50))),
      });
      const { id } = await repository.create(body());
      await db.query('ANALYZE');
      const timeOf = async (runs: number, work: () => Promise<unknown>): Promise<number> => {
        const times = [];
        for (let run = 0; run < runs; run++) {
          turn++;
          const start = performance.now();
          await work();
          times.push(performance.now() - start);
        }
        return median(times);
      };
      const save = (): Promise<unknown> =>
        db.transaction(async (manager) => {
          const playlist = await manager.findOneOrFail(Playlist, {
            ...findOptionsFor(dtoClass, lists),
            where: { id },
          });
          await manager.save(await support.assembleEntityAsync(body(), playlist, { dtoClass }));
        });
      const own = await timeOf(size > 1500 ? 9 : 41, () => repository.patch(id, body()));
      // With the longest list, a save takes minutes.
      const saved = size > 1500 ? undefined : await timeOf(3, save);
      rows.push([
        title,
        String(size),
        `${own.toFixed(1)} ms`,
        saved ? `${saved.toFixed(0)} ms` : '',
        saved ? (saved / own).toFixed(0) : '',
      ]);
    }
  }
  await db.destroy();
  return rows;
}
