import { Dto, DtoCollection, DtoField } from 'nestjs-geda';
import { compiled } from './libraries.js';
import type { Race } from './timing.js';

interface Track {
  readonly id: number;
  readonly title: string;
  readonly seconds: number;
}

interface Album {
  readonly id: number;
  readonly title: string;
  readonly year: number;
  readonly tracks: readonly Track[];
}

@Dto()
class TrackDto {
  @DtoField() id!: number;
  @DtoField() title!: string;
  @DtoField() seconds!: number;
}

@Dto()
class AlbumDto {
  @DtoField() id!: number;
  @DtoField() title!: string;
  @DtoField() year!: number;
  @DtoCollection({ dto: TrackDto, matchBy: 'id' }) tracks!: TrackDto[];
}

function toTrackDto(track: Track): TrackDto {
  const dto = new TrackDto();
  dto.id = track.id;
  dto.title = track.title;
  dto.seconds = track.seconds;
  return dto;
}

function toAlbumDto(album: Album): AlbumDto {
  const dto = new AlbumDto();
  dto.id = album.id;
  dto.title = album.title;
  dto.year = album.year;
  dto.tracks = album.tracks.map(toTrackDto);
  return dto;
}

const albums = Array.from({ length: 16 }, (_, id): Album => {
  const tracks = Array.from({ length: 10 }, (_, at) => ({ id: at, title: `Track ${at}`, seconds: 180 + at }));
  return { id, title: `Album ${id}`, year: 1990 + id, tracks };
});

/** So little work that the fixed cost of a call shows. */
export const albumRace: Race = {
  title: 'A plain album with ten tracks',
  contestants: {
    'hand-written': () => (turn) => toAlbumDto(albums[turn % 16]),
    'nestjs-geda': () => (turn) => compiled.assembleDto(AlbumDto, albums[turn % 16]),
  },
};
