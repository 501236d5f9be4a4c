// Five tasks with UUIDs, sorted by two fields, a date as text, and two references on each task to one class.
import { type Change, Dto, DtoCollection, DtoField, DtoReference } from 'nestjs-geda';
import { type Fetch, type Found, type Model, times } from './model.js';
import { type Row, storageNamedBy, type Type } from './storage.js';

const { newList, itemsOf, withItems, plain } = storageNamedBy(import.meta.url);

class Team {
  id!: string;
  name!: string;
}

class Member {
  id!: string;
  name!: string;
}

class Task {
  id!: string;
  title!: string;
  points!: number;
  author!: Member;
  assignee!: Member;
}

class Sprint {
  id!: string;
  goal!: string;
  endsAt!: Date;
  team!: Team;
  tasks: Task[] = newList(this);
}

@Dto(plain ? undefined : Task)
class TaskDto {
  @DtoField({ readOnly: true }) id!: string;
  @DtoField() title!: string;
  @DtoField() points!: number;
  @DtoReference({ value: 'author', entity: Member }) authorId!: string;
  @DtoReference({ value: 'assignee', entity: Member }) assigneeId!: string;
}

@Dto(plain ? undefined : Sprint)
class SprintDto {
  @DtoField({ readOnly: true }) id!: string;
  @DtoField() goal!: string;
  @DtoField({ types: [String, Date] }) endsAt!: string;
  @DtoReference({ value: 'team', entity: Team }) teamId!: string;
  @DtoCollection({ dto: TaskDto, matchBy: 'id', orderBy: ['-points', 'title'] }) tasks!: TaskDto[];
}

function toTaskDto(task: Task): TaskDto {
  const dto = new TaskDto();
  dto.id = task.id;
  dto.title = task.title;
  dto.points = task.points;
  dto.authorId = task.author.id;
  dto.assigneeId = task.assignee.id;
  return dto;
}

const uuid = (table: number, n: number): string =>
  `${(((n + 1) * 2654435761) >>> 0).toString(16).padStart(8, '0')}-0000-4000-8000-00000000000${table}`;
const newTask = (): Task => (plain ? ({} as Task) : new Task());

function lookUp({ teamId, tasks }: SprintDto, fetch: Fetch): Promise<[Found<Team>, Found<Member>]> {
  const ids = new Set<string>();
  for (const task of tasks) ids.add(task.authorId).add(task.assigneeId);
  return Promise.all([fetch(Team, [teamId]), fetch(Member, [...ids])]);
}

function byId(tasks: Task[]): Map<string, Task> {
  const stored = new Map<string, Task>();
  for (const task of itemsOf(tasks)) stored.set(task.id, task);
  return stored;
}

export const model: Model<Sprint, SprintDto> = {
  Entity: plain ? (Object as never) : Sprint,
  Dto: SprintDto,
  tables: [
    { type: Team, columns: { id: 'text', name: 'text' } },
    { type: Member, columns: { id: 'text', name: 'text' } },
    {
      type: Sprint,
      columns: { id: 'text', goal: 'text', endsAt: 'datetime' },
      references: { team: Team },
      list: { name: 'tasks', type: Task },
    },
    {
      type: Task,
      columns: { id: 'text', title: 'text', points: 'integer' },
      references: { author: Member, assignee: Member, owner: Sprint },
    },
  ],
  rows: new Map<Type, Row[]>([
    [Team, times(4, (n) => ({ id: uuid(1, n), name: `Team ${n}` }))],
    [Member, times(12, (n) => ({ id: uuid(2, n), name: `Member ${n}` }))],
    [
      Sprint,
      times(16, (n) => ({ id: uuid(3, n), goal: 'None', endsAt: new Date(2e12), team: uuid(1, n % 4) })),
    ],
    [
      Task,
      times(80, (n) => ({
        id: uuid(4, n),
        title: `Task ${n}`,
        points: (n * 7) % 4,
        author: uuid(2, n % 3),
        assignee: uuid(2, n % 12),
        owner: uuid(3, Math.floor(n / 5)),
      })),
    ],
  ]),

  // The goal, the date, one title and every assignee change.
  edit(body, side) {
    body.goal = `Side ${side}`;
    body.endsAt = `2030-01-0${side + 1}T12:00:00.000Z`;
    body.tasks[2].title = `Task of side ${side}`;
    body.tasks.forEach((task, index) => (task.assigneeId = uuid(2, index + 5 * side)));
  },

  read(sprint) {
    const dto = new SprintDto();
    dto.id = sprint.id;
    dto.goal = sprint.goal;
    dto.endsAt = sprint.endsAt.toISOString();
    dto.teamId = sprint.team.id;
    dto.tasks = itemsOf(sprint.tasks)
      .map(toTaskDto)
      .sort((a, b) => b.points - a.points || (a.title < b.title ? -1 : a.title > b.title ? 1 : 0));
    return dto;
  },

  async create(body, fetch) {
    const [teams, members] = await lookUp(body, fetch);
    const sprint = plain ? ({} as Sprint) : new Sprint();
    sprint.goal = body.goal;
    sprint.endsAt = new Date(body.endsAt);
    sprint.team = teams.get(body.teamId) as Team;
    const tasks = body.tasks.map((sent) => {
      const task = newTask();
      task.title = sent.title;
      task.points = sent.points;
      task.author = members.get(sent.authorId) as Member;
      task.assignee = members.get(sent.assigneeId) as Member;
      return task;
    });
    sprint.tasks = withItems(sprint.tasks, tasks);
    return sprint;
  },

  async update(body, sprint, fetch) {
    const [teams, members] = await lookUp(body, fetch);
    if (body.goal !== undefined) sprint.goal = body.goal;
    if (body.endsAt !== undefined) sprint.endsAt = new Date(body.endsAt);
    if (body.teamId !== undefined) sprint.team = teams.get(body.teamId) as Team;
    const stored = byId(sprint.tasks);
    const tasks = body.tasks.map((sent) => {
      const task = stored.get(sent.id) ?? newTask();
      if (sent.title !== undefined) task.title = sent.title;
      if (sent.points !== undefined) task.points = sent.points;
      if (sent.authorId !== undefined) task.author = members.get(sent.authorId) as Member;
      if (sent.assigneeId !== undefined) task.assignee = members.get(sent.assigneeId) as Member;
      return task;
    });
    sprint.tasks = withItems(sprint.tasks, tasks);
    return sprint;
  },

  async updateAndLog(body, sprint, fetch, onChanges) {
    const [teams, members] = await lookUp(body, fetch);
    const changes: Change[] = [];
    const set = <T>(path: string, from: T, to: T): T => (changes.push({ path, kind: 'set', from, to }), to);
    const endsAt = new Date(body.endsAt);
    if (body.goal !== sprint.goal) sprint.goal = set('goal', sprint.goal, body.goal);
    if (endsAt.getTime() !== sprint.endsAt.getTime()) sprint.endsAt = set('endsAt', sprint.endsAt, endsAt);
    if (body.teamId !== sprint.team.id)
      sprint.team = set('teamId', sprint.team, teams.get(body.teamId) as Team);
    const stored = byId(sprint.tasks);
    const tasks = body.tasks.map((sent, at) => {
      const task = stored.get(sent.id) ?? newTask();
      if (sent.title !== task.title) task.title = set(`tasks[${at}].title`, task.title, sent.title);
      if (sent.points !== task.points) task.points = set(`tasks[${at}].points`, task.points, sent.points);
      if (sent.authorId !== task.author.id)
        task.author = set(`tasks[${at}].authorId`, task.author, members.get(sent.authorId) as Member);
      if (sent.assigneeId !== task.assignee.id)
        task.assignee = set(`tasks[${at}].assigneeId`, task.assignee, members.get(sent.assigneeId) as Member);
      return task;
    });
    sprint.tasks = withItems(sprint.tasks, tasks);
    onChanges(changes);
    return sprint;
  },
};
