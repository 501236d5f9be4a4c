import { expect, it } from '@jest/globals';
import { Converters } from 'nestjs-geda/core';
import { json, make } from '../support/helpers.js';
import { describeEveryWay } from '../support/styles.js';

// The uses that Java GeDA's guides walk through, with bean keys, matchers and hand-made factories as they have them.

class Album {
  albumId;
  title;
  released;
  label;
  sleeve;
  tracks;
  genres;
}
class Track {
  name;
  seconds;
}
class Sleeve {
  design;
  tracks;
}
class Design {
  artist;
}
class Label {
  labelId;
}

class SameName {
  match = (dto, track) => dto.name === track.name;
}

describeEveryWay(
  "GeDA's guides",
  ({ Dto, DtoField, DtoParent, DtoVirtualField, DtoCollection, DtoMap, createSupport }) => {
    @Dto()
    class TrackDto {
      @DtoField() name;
    }
    @Dto()
    class DesignDto {
      @DtoField() artist;
    }
    @Dto()
    class LabelDto {
      @DtoField() labelId;
    }
    const classes = { Track, Sleeve, Design, Label, TrackDto, DesignDto, LabelDto };
    const beanFactory = { get: (key) => classes[key] && new classes[key](), getClass: (key) => classes[key] };
    const track = (name) => make(Track, { name, seconds: 60 });

    /** Declares one field, and gives the two directions for it. */
    const mapping = (decorators, adapters = {}) => {
      class AlbumDto {
        field;
      }
      for (const decorator of [decorators].flat()) decorator(AlbumDto.prototype, 'field');
      Dto()(AlbumDto);
      const support = createSupport({ beanFactory, adapters });
      return {
        read: (fields) => support.assembleDto(AlbumDto, make(Album, fields)).field,
        write: (field, fields = {}) => support.assembleEntity(make(AlbumDto, { field }), make(Album, fields)),
      };
    };

    it('edits a flattened form, and saves it into a fresh copy of the entity', () => {
      const stored = () => ({ title: 'Blue', sleeve: { design: { artist: 'Ada' } } });
      const artist = mapping(DtoField('sleeve.design.artist'));
      expect(json(artist.write(`${artist.read(stored())} King`, stored()))).toEqual({
        title: 'Blue',
        sleeve: { design: { artist: 'Ada King' } },
      });
    });

    it('renames a field, and keeps a read-only one', () => {
      expect(mapping(DtoField('albumId')).write(2).albumId).toBe(2);
      expect(mapping(DtoField({ value: 'albumId', readOnly: true })).write(2, { albumId: 1 }).albumId).toBe(
        1,
      );
    });

    it('converts a boolean to a word through a converter under a key', () => {
      const word = {
        convertToDto: (out) => (out ? 'Out' : 'Due'),
        convertToEntity: (text) => text === 'Out',
      };
      const released = mapping(DtoField({ value: 'released', converter: 'word' }), { word });
      expect([released.read({ released: false }), released.write('Out').released]).toEqual(['Due', true]);
    });

    it('builds a sub-entity at the end of a chain of bean keys', () => {
      const design = mapping(
        DtoField({ value: 'sleeve.design', dtoBeanKey: 'DesignDto', entityBeanKeys: ['Sleeve', 'Design'] }),
      );
      const album = design.write({ artist: 'Bo' });
      expect(album.sleeve).toStrictEqual(make(Sleeve, { design: make(Design, { artist: 'Bo' }) }));
      expect(design.read(album)).toStrictEqual(make(DesignDto, { artist: 'Bo' }));
    });

    it('fetches a parent through a named retriever', () => {
      const labels = { retrieveByPrimaryKey: (_interface, type, labelId) => make(type, { labelId }) };
      const label = mapping(
        [
          DtoParent({ value: 'labelId', retriever: 'labels' }),
          DtoField({ value: 'label', dtoBeanKey: 'LabelDto', entityBeanKeys: 'Label' }),
        ],
        { labels },
      );
      expect(label.write({ labelId: 4 }).label).toStrictEqual(make(Label, { labelId: 4 }));
    });

    it('computes a virtual field, and lets it act on the entity', () => {
      const empty = {
        convertToDto: (album) => album.tracks.length === 0,
        convertToEntity: (on, album) => on && album.tracks.splice(0),
      };
      const field = mapping(DtoVirtualField({ converter: 'empty' }), { empty });
      expect([
        field.read({ tracks: [track('a')] }),
        field.write(true, { tracks: [track('a')] }).tracks,
      ]).toEqual([false, []]);
    });

    const items = { dtoBeanKey: 'TrackDto', entityBeanKeys: 'Track', entityGenericType: Track };

    it('wraps the values of a list in DTOs, and adds one', () => {
      const tracks = mapping(DtoCollection({ ...items, value: 'tracks', dtoToEntityMatcher: SameName }));
      const album = { tracks: [track('a'), track('b')] };
      expect(
        tracks.write([...tracks.read(album), make(TrackDto, { name: 'c' })], album).tracks,
      ).toStrictEqual([track('a'), track('b'), make(Track, { name: 'c' })]);
    });

    it('shares a list of texts, unless a converter copies it', () => {
      const genres = ['jazz'];
      expect(mapping(DtoField('genres')).read({ genres })).toBe(genres);
      mapping(DtoField({ value: 'genres', converter: Converters.clone }))
        .read({ genres })
        .push('folk');
      expect(genres).toEqual(['jazz']);
    });

    it('maps a nested collection to a map', () => {
      const tracks = mapping(
        DtoMap({
          ...items,
          value: 'sleeve.tracks',
          entityBeanKeys: ['Sleeve', 'Track'],
          entityMapOrCollectionClass: Array,
          entityCollectionMapKey: 'name',
          dtoToEntityMatcher: { match: (key, item: Track) => key === item.name },
        }),
      );
      const map = new Map([['a', make(TrackDto, { name: 'a' })]]);
      expect(tracks.write(map).sleeve).toStrictEqual(make(Sleeve, { tracks: [make(Track, { name: 'a' })] }));
      expect(tracks.read(tracks.write(map))).toEqual(map);
    });

    it('maps a map by its values, and by its keys', () => {
      const byValue = mapping(DtoMap({ ...items, value: 'tracks', dtoToEntityMatcherKey: 'same' }), {
        same: { match: Object.is },
      });
      expect(
        byValue.write({ one: { name: 'b' } }, { tracks: new Map([['one', track('a')]]) }).tracks,
      ).toEqual(new Map([['one', track('b')]]));
      const byKey = mapping(
        DtoMap({ ...items, value: 'tracks', useEntityMapKey: true, dtoToEntityMatcher: SameName }),
      );
      expect(
        byKey.write(new Map([[{ name: 'a' }, 2]]), { tracks: new Map([[track('a'), 1]]) }).tracks,
      ).toEqual(new Map([[track('a'), 2]]));
    });

    it('passes one DTO between an entity, a Map and a list', () => {
      const support = createSupport();
      const map = support.assembleEntity(support.assembleDto(TrackDto, track('a')), Map).set('name', 'b');
      const list = support.assembleEntity(support.assembleDto(TrackDto, map), []);
      expect(support.assembleEntity(support.assembleDto(TrackDto, list), track('a'))).toEqual(track('b'));
    });

    it('has a read-only mapping for Maps beside a writable one for the entity', () => {
      class NameDto {
        name = 'b';
      }
      const support = createSupport();
      const context = support.getRegistry().dto(NameDto);
      context.useContextFor(context.forEntity(Track).withField('name'), Map).withField('name').readOnly();
      expect([
        support.assembleEntity(new NameDto(), Track).name,
        support.assembleEntity(new NameDto(), Map).size,
      ]).toEqual(['b', 0]);
    });
  },
);
