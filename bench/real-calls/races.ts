import { type Change, DtoSupport } from 'nestjs-geda';
import type { Race, Work } from '../timing.js';
import type { Fetch, Model } from './model.js';
import { type Row, STORAGES, type Type } from './storage.js';

const MODELS = ['invoice', 'sprint'];
const INPUTS = 16;

async function racesOf(name: string, storage: keyof typeof STORAGES): Promise<Race[]> {
  const { model } = (await import(`./${name}.js?on=${storage}`)) as { model: Model };
  const { orm, rowsOf, close } = await STORAGES[storage].load(model.tables, model.rows);
  const root = model.tables.find(({ list }) => list)?.type as Type;

  const memory = new Map<unknown, Map<unknown, object>>();
  for (const { type } of model.tables)
    memory.set(type, new Map((await rowsOf(type)).map((row) => [(row as Row).id, row])));
  const fetch = ((type: Type, keys: readonly unknown[]) => {
    const [table, found] = [memory.get(type), new Map<unknown, unknown>()];
    for (const key of keys) found.set(key, table?.get(key));
    return Promise.resolve(found);
  }) as Fetch;
  const retriever = { retrieveByPrimaryKeys: (_: unknown, type: Type, keys: unknown[]) => fetch(type, keys) };
  const support = new DtoSupport({ orm, adapters: { retriever } });

  const entities = await rowsOf(root);
  await close?.();
  const bodies = [0, 1].flatMap((side) =>
    entities.map((entity) => {
      const body = model.read(entity);
      model.edit(body, side);
      return JSON.parse(JSON.stringify(body)) as object;
    }),
  );
  const entity = (turn: number): object => entities[turn % INPUTS];
  const body = (turn: number): object => bodies[turn % bodies.length];
  let changes: Change[] = [];
  const onChanges = (logged: Change[]): void => void (changes = logged);
  const [dtoClass, options] = [model.Dto, { dtoClass: model.Dto }];
  const logging = { dtoClass, onChanges };

  const works: Record<string, [handWritten: Work, library: Work]> = {
    '`assembleDto`': [
      (turn) => model.read(entity(turn)),
      (turn) => support.assembleDto(dtoClass, entity(turn)),
    ],
    '`assembleEntityAsync`, new graph': [
      (turn) => model.create(body(turn), fetch),
      (turn) => support.assembleEntityAsync(body(turn), model.Entity, options),
    ],
    '`assembleEntityAsync`, in place': [
      (turn) => model.update(body(turn), entity(turn), fetch),
      (turn) => support.assembleEntityAsync(body(turn), entity(turn), options),
    ],
    'The same with `onChanges`': [
      (turn) => model.updateAndLog(body(turn), entity(turn), fetch, onChanges),
      (turn) => support.assembleEntityAsync(body(turn), entity(turn), logging),
    ],
  };
  return Object.entries(works).map(([call, [handWritten, library]]) => ({
    title: `${call}: ${name} on ${storage}`,
    contestants: { 'hand-written': () => handWritten, 'nestjs-geda': () => library },
    outcome: (result) => [
      result instanceof dtoClass ? result : model.read(result as object),
      changes.splice(0).map(({ path, kind }) => [path, kind]),
    ],
  }));
}

/** The calls that an application with a database makes, for each model on each storage. */
export async function realCalls(): Promise<Race[]> {
  const races: Race[] = [];
  for (const storage of Object.keys(STORAGES) as (keyof typeof STORAGES)[])
    for (const name of MODELS) races.push(...(await racesOf(name, storage)));
  return races;
}
