import { AutoMap } from '@automapper/classes';
import { createMap } from '@automapper/core';
import { Expose } from 'class-transformer';
import { Dto, DtoCollection, DtoField, schemaOf, Transferable, TransferInterceptor } from 'nestjs-geda';
import { z } from 'zod';
import { app, compiled, interpreted, mapper, transform } from './libraries.js';

type Row = Record<string, unknown>;

export interface OtherMapping {
  readonly Entity: new () => Row;
  readonly Dto: new () => Row;
  readonly sample: () => Row;
}

/** A pair of classes with a shape of its own, and a nested object and a collection of `inner`. */
export function otherMapping(number: number, inner?: OtherMapping): OtherMapping {
  const [Entity, OtherDto] = [class {}, class {}] as (new () => Row)[];
  const names = ['id', `first${number}`, `second${number}`];
  for (const name of names) {
    for (const type of [Entity, OtherDto]) AutoMap(() => Number)(type.prototype as object, name);
    for (const decorate of [DtoField(), Expose()]) decorate(OtherDto.prototype as object, name);
  }
  if (inner) {
    DtoField({ dto: inner.Dto })(OtherDto.prototype as object, 'one');
    DtoCollection({ dto: inner.Dto, matchBy: 'id' })(OtherDto.prototype as object, 'many');
  }
  Dto(Entity)(OtherDto);
  const sample = (): Row =>
    Object.assign(
      new Entity(),
      Object.fromEntries(names.map((name) => [name, number])),
      inner && { one: inner.sample(), many: [inner.sample()] },
    );
  return { Entity, Dto: OtherDto, sample };
}

function transferableFor(returns: new () => Row): { get(row: Row): unknown } {
  class Service {
    @Transferable({ returns })
    get(row: Row): unknown {
      return row;
    }
  }
  return app.get(TransferInterceptor).bind(new Service());
}

/** Sends 30 other mappings through each library, so that its shared code is as polymorphic as in an application. */
export async function warmUp(): Promise<void> {
  const others = Array.from({ length: 30 }, (_, number) => otherMapping(number, otherMapping(100 + number)));
  const services = others.map((other) => transferableFor(other.Dto));
  for (const other of others) createMap(mapper, other.Entity, other.Dto);
  const checks = others.map((other) => {
    const names = Object.keys(other.sample());
    const inZod = z.object(
      Object.fromEntries(names.map((name, at) => [name, at < 3 ? z.number() : z.unknown()])),
    );
    return [schemaOf(compiled, other.Dto, 'patch'), inZod];
  });
  for (let round = 0; round < 500; round++) {
    for (const [index, other] of others.entries()) {
      const entity = other.sample();
      const options = { dtoClass: other.Dto };
      for (const support of [compiled, interpreted]) {
        const body = JSON.parse(JSON.stringify(support.assembleDto(other.Dto, entity))) as Row;
        support.assembleDtos(other.Dto, [entity, entity]);
        support.assembleEntity(body, support.assembleEntity(body, other.Entity, options), options);
        support.assembleEntity({ ...body, many: [{ id: -1 }] }, other.sample(), options);
        await support.assembleDtoAsync(other.Dto, entity);
      }
      for (const check of checks[index])
        await check['~standard'].validate(JSON.parse(JSON.stringify(entity)));
      services[index].get(entity);
      mapper.map(entity, other.Entity, other.Dto);
      transform(other.Dto, entity);
    }
  }
}
