import { expect, it } from '@jest/globals';
import { Dto, DtoField, DtoRepository, DtoSupport } from 'nestjs-geda/core';
import { typeOrm } from 'nestjs-geda/typeorm';
import { Column, Entity, ForeignKey, JoinColumn, ManyToOne, PrimaryColumn } from 'typeorm';
import { useDatabase } from '../orm/typeorm-database.js';
import { rejectionOf } from '../support/helpers.js';

@Entity('projects')
class Project {
  @PrimaryColumn('int') id;
  @Column('int') tenant;
}

@Entity('tasks')
class Task {
  @PrimaryColumn('int') id;
  @Column('int', { nullable: true }) @ForeignKey(() => Project) projectId;
  @Column('int', { nullable: true }) sponsorId;
  @ManyToOne(() => Project) @JoinColumn({ name: 'sponsorId' }) sponsor;
}

@Dto(() => Task)
class TaskDto {
  @DtoField() id;
  @DtoField() projectId;
}

const { dataSource, execute, rows } = useDatabase([Project, Task]);

it("lets no @ForeignKey column name another tenant's row", async () => {
  await execute('INSERT INTO "projects" VALUES (1, 1), (2, 2)');
  const rowFilter = (type) => (type === Project ? { tenant: 1 } : undefined);
  const tasks = new DtoRepository<any, any>(new DtoSupport({ orm: typeOrm(dataSource), rowFilter }), TaskDto);
  await tasks.create({ id: 1, projectId: 1 });
  expect(await rejectionOf(tasks.patch(1, { projectId: 2 }))).toMatchObject({
    code: 'NOT_FOUND',
    path: 'projectId',
  });
  for (const name of ['projectId', 'sponsorId'])
    expect((await rejectionOf(tasks.patch(1, {}, { beforeSave: (task) => (task[name] = 2) }))).code).toBe(
      'NOT_FOUND',
    );
  expect(await rows('tasks', '*')).toEqual([{ id: 1, projectId: 1, sponsorId: null }]);
});
