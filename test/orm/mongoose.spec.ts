import { describe, expect, it } from '@jest/globals';
import mongoose from 'mongoose';
import { Dto, DtoCollection, DtoField, DtoMap, DtoReference, DtoSupport } from 'nestjs-geda/core';
import { json, thrownBy } from '../support/helpers.js';
import { SYNTHESIZERS } from '../support/styles.js';

const { Schema } = mongoose;
const { Mixed, ObjectId } = Schema.Types;
const hashed = { type: String, set: (text) => `hash(${text})` };

const Account = mongoose.model<any>(
  'Account',
  new Schema({
    email: String,
    password: hashed,
    recovery: { answer: hashed, hint: String, extras: Mixed },
    profile: new Schema({ pin: hashed, bio: String }, { _id: false }),
    keys: [new Schema({ name: String, secret: hashed }, { _id: false })],
    devices: { type: Map, of: new Schema({ name: String, pin: hashed }, { _id: false }) },
    settings: Mixed,
    owner: { type: ObjectId, ref: 'Account' },
    friends: [{ type: ObjectId, ref: 'Account' }],
    age: Number,
  }),
);

@Dto()
class AccountDto {
  @DtoField() password: string;
  @DtoField('recovery.answer') answer: string;
  @DtoField('recovery.extras.colour') colour: string;
  @DtoField('profile.pin') pin: string;
  @DtoCollection({ fields: { name: 'name', secret: 'secret' }, matchBy: 'name' }) keys: object[];
  @DtoMap({ fields: { name: 'name' } }) devices: object;
  @DtoField('settings.theme') theme: string;
  @DtoField({ types: [String, Number] }) age: string;
}

const stored = () => ({
  email: 'ada@example.com',
  password: 'hash(old)',
  recovery: { answer: 'hash(old)', hint: 'pet', extras: { colour: 'red', size: 1 } },
  profile: { pin: 'hash(old)', bio: 'Hello' },
  keys: [{ name: 'a', secret: 'hash(old)' }],
  settings: { theme: 'dark', font: 'serif' },
  friends: [],
});

describe.each(SYNTHESIZERS)('Mongoose documents (%s)', (synthesizer) => {
  const support = new DtoSupport({ synthesizer });
  const patch = (body, document): any => support.assembleEntity(body, document, { dtoClass: AccountDto });

  it.each([
    [{ theme: 'light' }, { email: 1 }],
    [{ theme: 'light' }, { settings: 0 }],
    [{ theme: 'light' }, { 'settings.theme': 1 }],
    [{ colour: 'blue' }, { 'recovery.hint': 1 }],
    [{ pin: 'new' }, { email: 1 }],
    [{ keys: [{ name: 'b' }] }, { email: 1 }],
    [{ keys: [{ name: 'b' }] }, { 'keys.name': 1 }],
  ])('refuse %j where the query selected %j', (body, selected) => {
    expect(thrownBy(() => patch(body, Account.hydrate(stored(), selected))).code).toBe('NOT_LOADED');
  });

  it('take a write that replaces nothing which was left out', () => {
    const document = patch({ password: 'new', answer: 'new' }, Account.hydrate(stored(), { email: 1 }));
    expect(document.$getChanges()).toEqual({
      $set: { password: 'hash(new)', 'recovery.answer': 'hash(new)' },
    });
  });

  it('save a change inside a Mixed value of a nested path', () => {
    expect(patch({ colour: 'blue' }, Account.hydrate(stored())).$getChanges()).toEqual({
      $set: { 'recovery.extras': { colour: 'blue', size: 1 } },
    });
  });

  it.each([{ password: 'new' }, { answer: 'new' }, { pin: 'new' }, { keys: [{ name: 'a', secret: 'new' }] }])(
    'are as before when %j has failed, although a setter hashes',
    (body) => {
      const document = Account.hydrate(stored());
      const before = json(document);
      expect(thrownBy(() => patch({ ...body, age: 'old' }, document)).path).toBe('age');
      expect([json(document), document.$getChanges()]).toEqual([before, {}]);
    },
  );

  it.each(['phone', 'tablet'])(
    'are as before when a write has edited the %s in a Map, dropped the other, and failed',
    (kept) => {
      const document = Account.hydrate({
        ...stored(),
        devices: { phone: { name: 'Mine', pin: 'hash(1)' }, tablet: { name: 'Ours', pin: 'hash(2)' } },
      });
      const [before, device] = [JSON.stringify(document), document.devices.get(kept)];
      expect(
        thrownBy(() => patch({ devices: { [kept]: { name: 'Lost' } }, age: 'old' }, document)).path,
      ).toBe('age');
      expect([JSON.stringify(document), document.$getChanges()]).toEqual([before, {}]);
      expect(document.devices.get(kept)).toBe(device);
    },
  );

  it('give the id of a reference as text, populated or not', () => {
    @Dto()
    class LinksDto {
      @DtoReference('owner') ownerId: string;
      @DtoField({ value: 'owner.id', readOnly: true }) path: string;
      @DtoReference({ value: 'friends', many: true }) friendIds: string[];
    }
    const other = new Account();
    const expected = { ownerId: other.id, path: other.id, friendIds: [other.id] };
    for (const link of [other._id, other])
      expect(support.assembleDto(LinksDto, new Account({ owner: link, friends: [link] }))).toEqual(expected);
  });
});
