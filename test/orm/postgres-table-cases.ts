import { beforeAll, describe } from '@jest/globals';
import { DtoRepository, DtoSupport } from 'nestjs-geda/core';
import { itChecksBodiesByTheColumns } from './checked-body-cases.js';
import { itFetchesByKeys, prepareKeyTables, UUID } from './key-cases.js';

const TABLES = `
  CREATE TYPE size AS ENUM ('s', 'm');
  CREATE TYPE kind AS ENUM ('phone', 'tablet');
  CREATE TABLE maker (id serial PRIMARY KEY, name varchar(5) NOT NULL);
  CREATE TABLE gadget (id serial PRIMARY KEY, code varchar(5) NOT NULL, secret text NOT NULL, stock integer NOT NULL DEFAULT 0,
    role text NOT NULL, "makerId" integer NOT NULL REFERENCES maker, label varchar(5), small smallint, count integer, big bigint,
    price numeric(6, 2), ratio real, exact double precision, active boolean, day date, moment timestamptz, clock time, token uuid,
    size size, data jsonb, tags text[]);
  CREATE TABLE part (id serial PRIMARY KEY, "gadgetId" integer NOT NULL REFERENCES gadget, amount integer NOT NULL);
  CREATE TABLE seat (id integer PRIMARY KEY);
  CREATE TABLE account (id bigint PRIMARY KEY);
  CREATE TABLE device (id uuid PRIMARY KEY, kind kind NOT NULL, "boughtOn" date);
  CREATE TABLE word (id text PRIMARY KEY, title text, language text NOT NULL DEFAULT 'en');
  INSERT INTO maker (name) VALUES ('Acme');
  INSERT INTO account VALUES (5000000000);
  INSERT INTO device VALUES ('${UUID}', 'phone');
  INSERT INTO word (id, title) VALUES ('7', NULL), ('a', 'Alpha'), ('it''s :id ?', NULL)`;

/** The cases for bodies and for keys, on a PostgreSQL server, for an ORM that makes no tables. */
export function describeOnPostgres(entities, { plugin, execute, sqlOf }) {
  const support = new DtoSupport({ orm: plugin() });
  const repository = (dto) => new DtoRepository<any>(support, dto);
  beforeAll(async () => {
    await execute(TABLES);
    await prepareKeyTables(execute);
  });

  describe('bodies', () =>
    itChecksBodiesByTheColumns(entities, {
      support: () => support,
      read: (dto, id) => repository(dto).get(id),
      write: async (dto, id, body) =>
        (await (id ? repository(dto).patch(id, body) : repository(dto).create(body))).id,
      byRepository: true,
    }));
  describe('the retriever', () => itFetchesByKeys(plugin, sqlOf, entities));
}
