import { beforeEach, expect, it } from '@jest/globals';
import {
  Dto,
  DtoCollection,
  DtoField,
  DtoReference,
  DtoRepository,
  DtoSupport,
  MappingError,
} from 'nestjs-geda/core';
import { typeOrm } from 'nestjs-geda/typeorm';
import * as orm from 'typeorm';
import { useDatabase } from '../orm/typeorm-database.js';
import { writesIn } from '../support/database-server.js';
import { json, rejectionOf } from '../support/helpers.js';

const heard = [];
const inCents = { to: (euros) => euros && Math.round(euros * 100), from: (cents) => cents / 100 };

@orm.Entity('teacher')
class Teacher {
  @orm.PrimaryColumn('int') id;
}

@orm.Entity('course')
class Course {
  @orm.PrimaryGeneratedColumn() id: number;
  @orm.Column('varchar') title;
  @orm.Column('varchar', { nullable: true }) slug;
  @orm.CreateDateColumn() createdAt;
  @orm.ManyToOne(() => Teacher, { lazy: true }) teacher;
  @orm.RelationId('teacher') teacherKey;
  @orm.OneToMany(() => Lesson, 'course') lessons;

  @orm.BeforeInsert()
  @orm.BeforeUpdate()
  makeSlug() {
    this.slug = this.title.toLowerCase();
  }
}

@orm.Entity('lesson')
@orm.TableInheritance({ column: { type: 'varchar', name: 'kind' } })
class Lesson {
  @orm.PrimaryGeneratedColumn() id: number;
  @orm.ManyToOne(() => Course, 'lessons', { nullable: false }) course;
  @orm.Column('int', { transformer: inCents }) price;
  @orm.UpdateDateColumn() updatedAt;
  @orm.DeleteDateColumn() deletedAt;
}

@orm.ChildEntity('video')
class Video extends Lesson {
  @orm.Column('int', { nullable: true }) minutes;
}

@orm.Entity('topic')
@orm.Tree('materialized-path')
class Topic {
  @orm.PrimaryGeneratedColumn() id: number;
  @orm.Column('varchar') name;
  @orm.TreeParent() parent;
  @orm.TreeChildren() children;
}

@Dto({
  entity: () => Lesson,
  discriminator: 'type',
  subtypes: [{ name: 'video', dto: () => VideoDto, entity: () => Video }],
})
class LessonDto {
  @DtoField({ readOnly: true }) id;
  @DtoField() price;
}

@Dto(() => Video)
class VideoDto extends LessonDto {
  @DtoField() minutes;
}

@Dto(() => Course)
class CourseDto {
  @DtoField({ readOnly: true }) id;
  @DtoField() title;
  @DtoField({ readOnly: true }) createdAt;
  @DtoReference('teacher') teacherId;
  @DtoField({ readOnly: true }) teacherKey;
  @DtoCollection({ dto: () => LessonDto, matchBy: 'id' }) lessons;
}

const { dataSource, execute, rows, sqlOf } = useDatabase([Teacher, Course, Lesson, Video, Topic]);
const support = new DtoSupport({ orm: typeOrm(dataSource) });
const courses = new DtoRepository<any>(support, CourseDto);
const video = (price, id?) => ({ type: 'video', id, price, minutes: 5 });
let course;

beforeEach(async () => {
  for (const table of ['lesson', 'course', 'teacher']) await execute(`DELETE FROM "${table}"`);
  await execute('INSERT INTO "teacher" ("id") VALUES (1), (2)');
  course = await courses.create({ title: 'Knots', teacherId: 1, lessons: [video(1.5), video(2), video(3)] });
});

it('applies listeners, transformers, timestamps and discriminators to new rows', async () => {
  expect(course).toMatchObject({ createdAt: expect.any(Date), teacherId: 1, teacherKey: 1 });
  expect(json(course.lessons[0])).toEqual(video(1.5, expect.any(Number)));
  expect(await rows('course', 'slug')).toEqual([{ slug: 'knots' }]);
  expect((await rows('lesson', 'price, kind'))[0]).toEqual({ price: 150, kind: 'video' });
});

it('updates several rows in one statement, with their transformers and timestamps', async () => {
  await execute(`UPDATE "lesson" SET "updatedAt" = '2020-01-01 00:00:00'`);
  const lessons = course.lessons.map(({ id, price }, at) => video(at < 2 ? price + 10 : price, id));
  expect(writesIn(await sqlOf(() => courses.patch(course.id, { lessons })))).toHaveLength(1);
  expect(await rows('lesson', 'price', `"updatedAt" > '2021-01-01'`)).toEqual([
    { price: 1150 },
    { price: 1200 },
  ]);
});

it('sets a lazy relation, and deletes a child softly', async () => {
  const patched = await courses.patch(course.id, {
    title: 'Ropes',
    teacherId: 2,
    lessons: json(course.lessons.slice(1)),
  });
  expect([patched.teacherKey, patched.lessons.length]).toEqual([2, 2]);
  expect(await rows('course', 'slug, "teacherId"')).toEqual([{ slug: 'ropes', teacherId: 2 }]);
  expect(await rows('lesson', 'price', '"deletedAt" IS NOT NULL')).toEqual([{ price: 150 }]);
});

it('tells a subscriber what changes, and takes its own calls into the transaction', async () => {
  const subscriber = {
    listenTo: () => Course,
    async afterUpdate({ databaseEntity, updatedColumns }) {
      heard.push(
        databaseEntity.title,
        updatedColumns.map((it) => it.propertyName),
        (await courses.get(course.id)).title,
      );
      throw new Error('No');
    },
  };
  dataSource.subscribers.push(subscriber);
  await rejectionOf(courses.patch(course.id, { title: 'Ropes' }));
  dataSource.subscribers.splice(dataSource.subscribers.indexOf(subscriber), 1);
  expect([heard, await rows('course', 'title')]).toEqual([
    ['Knots', ['title', 'slug'], 'Ropes'],
    [{ title: 'Knots' }],
  ]);
});

it('edits the rows of a tree, and leaves its shape to save', async () => {
  @Dto(() => Topic)
  class TopicDto {
    @DtoField() name;
  }
  const topics = new DtoRepository<any>(support, TopicDto);
  const { id } = await dataSource.manager.save(Topic, { name: 'Sea' });
  await topics.patch(id, { name: 'Sailing' });
  expect(await rejectionOf(topics.create({ name: 'Land' }))).toBeInstanceOf(MappingError);
  expect(await rows('topic', 'name')).toEqual([{ name: 'Sailing' }]);
});
