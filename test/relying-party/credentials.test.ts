import { describe, expect, test, vi } from 'vitest';
import { ANA, BEA, createParty, lateMistake, newKey } from '../support/party.js';
import { rejection } from '../support/refusal.js';

const userId = ANA.id;
const idsOf = async (rp, user = ANA) => (await rp.listCredentials(user.id)).map(({ id }) => id);

test('a user may have 32 keys, and no more until one goes', async () => {
  const { rp, enrol } = createParty();
  for (let count = 0; count < 32; count++) await enrol();
  expect(await rejection(enrol())).toBe('too-many-credentials: the user already has 32 keys, which is the limit');
  expect(await rejection(enrol(BEA))).toBe('accepted');
  const ids = await idsOf(rp);
  expect(ids).toHaveLength(32);
  await rp.removeCredential({ userId, id: ids[0] });
  expect(await rejection(enrol())).toBe('accepted');
});

describe.each(['renameCredential', 'removeCredential', 'revokeCredential'])('%s', (method) => {
  test("treats another user's key as one that does not exist", async () => {
    const { rp, enrol, events } = createParty();
    await enrol();
    const theirs = [await enrol(BEA), await enrol(BEA)];
    events.length = 0;
    for (const id of [theirs[0].id, 'aWQ']) {
      expect(await rejection(rp[method]({ userId, id, label: 'mine' }))).toBe(
        `unknown-credential: the user has no credential "${id}"`,
      );
    }
    expect(await rp.listCredentials(BEA.id)).toEqual(theirs.map(({ credential }) => credential));
    expect(events).toEqual([]);
  });

  test.each([1, 1023])('finds an id of %i bytes', async (credentialIdLength) => {
    const { rp, enrol } = createParty();
    await enrol();
    const { id } = await enrol(ANA, newKey({ credentialIdLength }));
    expect(await rejection(rp[method]({ userId, id, label: 'blue' }))).toBe('accepted');
  });

  test.each(['', '\0a', 'a\0', 'a'.repeat(1365), undefined, 42])(
    'keeps an impossible id from the store (%#)',
    async (id) => {
      const commit = vi.fn();
      expect(await rejection(createParty().rp[method]({ userId, id, label: 'blue', commit }))).toContain(
        'unknown-credential: the user has no credential ',
      );
      expect(commit).not.toHaveBeenCalled();
    },
  );

  test('needs the owner', async () => {
    expect(await lateMistake(createParty().rp[method]({ id: 'aWQ', label: 'blue' }))).toBe(
      'userId must be a string of 1 to 256 characters, but is missing',
    );
  });
});

describe('a label', () => {
  test.each([
    [' Llave pequen\u0303a ', 'accepted', 'Llave pequeña'],
    ['a'.repeat(256), 'accepted', 'a'.repeat(256)],
    ['a'.repeat(257), 'too-large: the label is longer than 256 characters', ''],
    [' ', 'malformed: the label is empty', ''],
  ])('is cleaned like a name, and changes that key alone (%#)', async (label, answer, stored) => {
    const { rp, enrol } = createParty();
    const [first, second] = [await enrol(), await enrol()];
    expect(await rejection(rp.renameCredential({ userId, id: first.id, label }))).toBe(answer);
    expect(await rp.listCredentials(userId)).toEqual([{ ...first.credential, label: stored }, second.credential]);
  });
});

describe('removal', () => {
  const LAST = "last-credential: this is the user's only key; add another first";

  test('stops a key, even in a sign-in that has begun', async () => {
    const { rp, enrol } = createParty();
    const [{ key, id }, kept] = [await enrol(), await enrol()];
    const response = key.authenticate(await rp.startAuthentication({ userId }));
    await rp.removeCredential({ userId, id });
    expect(await idsOf(rp)).toEqual([kept.id]);
    expect(await rejection(rp.finishAuthentication(response))).toMatch(/^unknown-credential: .* is not registered/);
  });

  test('by the owner leaves the last key, even in a race', async () => {
    const { rp, enrol } = createParty();
    const keys = [await enrol(), await enrol()];
    const answers = await Promise.all(keys.map(({ id }) => rejection(rp.removeCredential({ userId, id }))));
    expect(answers.sort()).toEqual(['accepted', LAST]);
    expect(await idsOf(rp)).toHaveLength(1);
  });

  test('by an operator takes even the last key', async () => {
    const { rp, enrol } = createParty();
    await rp.revokeCredential({ userId, id: (await enrol()).id });
    expect(await idsOf(rp)).toEqual([]);
  });

  test("of a user takes their keys and unfinished registrations, and nobody else's", async () => {
    const { rp, enrol } = createParty();
    await enrol();
    const theirs = await enrol(BEA);
    const unfinished = newKey().register(await rp.startRegistration({ user: ANA }));
    await rp.removeUser(userId);
    expect(await rejection(rp.finishRegistration(unfinished))).toContain(
      'unknown-challenge: the challenge was already',
    );
    expect([await idsOf(rp), await idsOf(rp, BEA)]).toEqual([[], [theirs.id]]);
  });
});

test.each(['listCredentials', 'removeUser'])('%s needs a user id', async (method) => {
  expect(await lateMistake(createParty().rp[method](42))).toBe(
    'userId must be a string of 1 to 256 characters, but is 42',
  );
});
