import { afterEach, beforeAll, beforeEach, expect } from '@jest/globals';
import { Dto, DtoCollection, DtoField, DtoReference } from 'nestjs-geda/core';
import { dialect } from '../support/database-server.js';
import { rejectionOf } from '../support/helpers.js';
import { ID, JSON_TYPE, key, TIME, UUID } from './shop.js';

// Tables beside the shop's, with unique indexes and checks of which no ORM is told.

const MAIN = key('mainId', 'sites');
const TABLES = {
  companies: `${ID}, "tenant" integer NOT NULL DEFAULT 1, "slug" varchar(20), "name" varchar(40), "mainId" integer,
    UNIQUE ("tenant", "slug")${dialect === 'sqlite' ? `, ${MAIN}` : ''}`,
  sites: `${ID}, "companyId" integer NOT NULL, "position" integer NOT NULL, "code" varchar(3) NOT NULL UNIQUE,
    "flagship" boolean NOT NULL DEFAULT false, "name" varchar(40), "managerId" integer NOT NULL, "hours" ${JSON_TYPE},
    ${key('companyId', 'companies')}, ${key('managerId', 'customers')}, UNIQUE ("companyId", "position"),
    UNIQUE ("companyId", "managerId"), CHECK ("position" >= 0), CHECK (length("code") = 3 AND "code" = upper("code"))`,
  pages: `"companyId" integer NOT NULL, "lang" varchar(2) NOT NULL DEFAULT 'en', "title" varchar(40) NOT NULL,
    "views" integer NOT NULL DEFAULT 0, "deletedAt" ${TIME}, PRIMARY KEY ("companyId", "lang"), ${key('companyId', 'companies')}`,
  _partners: `"A" integer NOT NULL, "B" integer NOT NULL, PRIMARY KEY ("A", "B"), ${key('A', 'companies')}, ${key('B', 'companies')}`,
  drafts: `"token" ${UUID} NOT NULL${dialect === 'postgres' ? ' DEFAULT gen_random_uuid()' : ''}, "lang" varchar(2) NOT NULL, "companyId" integer NOT NULL,
    "savedAt" ${TIME.replace('3', '6')}, PRIMARY KEY ("token", "lang"), ${key('companyId', 'companies')}`,
};
const LATER = [
  ...(dialect === 'sqlite' ? [] : [`ALTER TABLE "companies" ADD ${MAIN}`]),
  // MariaDB has no partial indexes.
  dialect === 'mariadb'
    ? 'ALTER TABLE "sites" ADD "flagshipOf" integer AS (IF("flagship", "companyId", NULL)) VIRTUAL UNIQUE'
    : 'CREATE UNIQUE INDEX "one_flagship" ON "sites" ("companyId") WHERE "flagship"',
];
const ROWS = [
  `INSERT INTO "customers" ("id", "tenant", "name") VALUES (4, 1, 'Cy'), (5, 1, 'Di')`,
  `INSERT INTO "companies" ("id", "tenant", "slug", "name") VALUES (1, 1, 'acme', 'Acme'), (2, 1, 'bolt', 'Bolt'), (3, 2, 'acme', 'Other')`,
  `INSERT INTO "sites" ("id", "companyId", "position", "code", "flagship", "name", "managerId") VALUES
    (1, 1, 0, 'OSL', false, 'Oslo', 1), (2, 1, 1, 'BGO', false, 'Bergen', 2), (3, 1, 2, 'TRD', true, 'Trondheim', 3),
    (4, 2, 0, 'TOS', false, 'Tromso', 1)`,
  'UPDATE "companies" SET "mainId" = 1 WHERE "id" = 1',
  `INSERT INTO "pages" ("companyId", "lang", "title", "views") VALUES (1, 'nb', 'Om oss', 7)`,
];

/** Gives the enclosing `describe` those tables, and a DTO in which a company's main site stands twice. */
export function withCompanies({ execute, entities, repositoryOf, database }) {
  beforeAll(async () => {
    if (database().hasCompanies) return;
    database().hasCompanies = true;
    for (const [table, columns] of Object.entries(TABLES))
      await execute(`CREATE TABLE "${table}" (${columns})`);
    for (const sql of LATER) await execute(sql);
  });
  beforeEach(async () => {
    for (const sql of ROWS) await execute(sql);
  });
  afterEach(async () => {
    await execute('UPDATE "companies" SET "mainId" = NULL');
    for (const table of Object.keys(TABLES).reverse()) await execute(`DELETE FROM "${table}"`);
  });

  @Dto(() => entities.Site)
  class SiteDto {
    @DtoField({ readOnly: true }) id;
    @DtoField() position;
    @DtoField() code;
    @DtoField() flagship;
    @DtoField() name;
    @DtoField() hours;
    @DtoReference('manager') managerId;
  }
  @Dto(() => entities.Company)
  class CompanyDto {
    @DtoField({ dto: () => SiteDto }) main;
    @DtoCollection({ dto: () => SiteDto, matchBy: 'id' }) sites;
  }
  const allRows = async () => {
    const all = [];
    for (const table of Object.keys(TABLES))
      all.push(await execute(`SELECT * FROM "${table}" ORDER BY 1, 2`));
    return all;
  };
  /** Sends back what was read of the first row, with some edits. */
  async function edit(dto, change, call = 'patch', options?) {
    const repository = repositoryOf(dto);
    const body = JSON.parse(JSON.stringify(await repository.get(1)));
    change(body);
    return repository[call](1, body, options);
  }
  async function refusalOf(write) {
    const before = await allRows();
    const error = await rejectionOf(write());
    expect(await allRows()).toEqual(before);
    return error;
  }
  return { SiteDto, CompanyDto, edit, refusalOf };
}
