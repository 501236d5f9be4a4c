import { expect } from '@jest/globals';
import { Dto, DtoField, DtoRepository, FieldsOf, schemaOf } from 'nestjs-geda/core';
import { dialect, writesIn } from '../support/database-server.js';
import { json } from '../support/helpers.js';
import { createAjv, jsonSchemaOf, verdictOf } from '../support/schemas.js';
import { bindingOf, type Column, outcomeOf } from './column.js';
import type { Values } from './values.js';

const ajv = createAjv();

/** The two ways to declare a DTO for some columns. */
export const STYLES = {
  '@DtoField()'(entity, columns: Column[]) {
    @Dto(() => entity)
    class SpecimenDto {
      @DtoField() id;
    }
    for (const column of columns) DtoField(bindingOf(column))(SpecimenDto.prototype, column.name);
    return SpecimenDto;
  },
  FieldsOf(entity, columns: Column[]) {
    @Dto()
    class SpecimenDto extends FieldsOf<any, any, any>(() => entity, {
      writable: ['id', ...columns.map(({ name }) => name)],
    }) {}
    return SpecimenDto;
  },
};

/** The SQL for a cell as the database itself spells it. */
function spelt({ name, values, type }: Column) {
  if (dialect === 'postgres') return `CAST(${name} AS text)`;
  if (dialect === 'mariadb') return values.isJson ? `CAST(${name} AS char)` : `HEX(CAST(${name} AS binary))`;
  if (!values.isJson) return `quote(${name})`;
  return type === 'jsonb' ? `json(${name})` : `CAST(${name} AS text)`;
}

/** What has to hold for some columns of `specimen`, all at once. SQL makes the cells of row 1, and judges the others. */
export function specimensWith(
  columns: Column[],
  style: keyof typeof STYLES,
  { support, entities, execute, sqlOf },
) {
  const dto = STYLES[style](entities.specimen, columns);
  const specimens = new DtoRepository<any>(support, dto);
  const response = schemaOf(support, dto, 'response');
  const fits = ajv.compile(jsonSchemaOf(response));
  const valuesOf = ({ values }: Column): Values => (style === 'FieldsOf' && values.declared) || values;
  const sampleOf = (column: Column, round: number) =>
    valuesOf(column).samples[round % column.values.samples.length];
  const seed = (id, sqlFor) =>
    execute(`UPDATE specimen SET ${columns.map((it) => `${it.name} = ${sqlFor(it)}`)} WHERE id = ${id}`);

  async function rows() {
    const all = await execute(
      `SELECT ${columns.map((it) => `${spelt(it)} AS ${it.name}`)} FROM specimen ORDER BY id`,
    );
    return all.map((row) =>
      columns.map(({ name, values }) =>
        values.isJson && row[name] !== null ? { json: JSON.parse(row[name]) } : row[name],
      ),
    );
  }

  async function readAndSendBack() {
    const answer = await specimens.get(1);
    const read = json(answer);
    expect([read, verdictOf(response, answer).faults, fits(read)]).toEqual([read, undefined, true]);
    expect(writesIn(await sqlOf(() => specimens.replace(1, read)))).toEqual([]);
    return read;
  }

  return {
    /** Row 2 gets a sample in place of another, and row 3 is made of what was read. */
    async store(round: number) {
      await execute('DELETE FROM specimen WHERE id = 3');
      await seed(1, (it) => sampleOf(it, round)[1]);
      await seed(2, (it) => sampleOf(it, sampleOf(it, round) === sampleOf(it, 0) ? 1 : 0)[1]);
      const read = await readAndSendBack();
      await specimens.patch(2, Object.fromEntries(columns.map((it) => [it.name, sampleOf(it, round)[0]])));
      await specimens.create({ ...read, id: 3 });
      const [seeded, patched, copied] = await rows();
      expect({ patched, copied }).toEqual({ patched: seeded, copied: seeded });
    },

    async read(round: number) {
      await seed(1, ({ values }) => values.seeded?.[round] ?? 'NULL');
      await readAndSendBack();
    },

    async refuse() {
      await seed(1, (it) => sampleOf(it, 0)[1]);
      const before = await rows();
      const others = [];
      for (const column of columns)
        for (const value of valuesOf(column).wrong) {
          const outcome = await outcomeOf(specimens.patch(1, { [column.name]: value }));
          if (outcome !== 'INVALID_VALUE') others.push(`${JSON.stringify(value)}: ${outcome}`);
        }
      expect(others).toEqual([]);
      expect(await rows()).toEqual(before);
    },

    async survive(value: unknown) {
      await seed(1, () => 'NULL');
      for (const { name } of columns)
        expect(await outcomeOf(specimens.patch(1, { [name]: value }))).toMatch(/^(accepted|INVALID_VALUE)$/);
      await readAndSendBack();
    },
  };
}
