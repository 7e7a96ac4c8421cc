import { describe, expect, test } from 'vitest';
import { policies } from '../../src/index.js';
import { ANA, BEA, createParty, lateMistake, newKey, START } from '../support/party.js';
import { rejection } from '../support/refusal.js';

const ANOTHER_USERS = 'wrong-user: the credential belongs to another user than the one named';
const WRONG_HANDLE = "wrong-user: the response's user handle is not that of the credential's owner";

describe('a sign-in by name', () => {
  test('says who signed in, and stores the counter and the time', async () => {
    const { rp, clock, enrol, signIn } = createParty();
    const { key, credential } = await enrol();
    clock.now += 1000;
    const used = { ...credential, signCount: 40, lastUsedAt: START + 1000 };
    expect(await signIn(key, { userId: ANA.id, name: 'ana' }, { signCount: 40 })).toEqual({
      userId: ANA.id,
      credential: used,
      userVerified: true,
      extensions: {},
    });
    expect(await rp.listCredentials(ANA.id)).toEqual([used]);
  });

  test("takes any of the user's keys", async () => {
    const { enrol, signIn } = createParty();
    for (const { key, id } of [await enrol(), await enrol()]) expect((await signIn(key)).credential.id).toBe(id);
  });

  test.each([
    ['wrong-type', 'wrong-type: the client data'],
    ['wrong-challenge', 'unknown-challenge: the challenge was already used'],
    ['wrong-origin', 'wrong-origin: the response came from'],
    ['cross-origin-frame', 'wrong-origin: the ceremony ran in a cross-origin frame'],
    ['wrong-rp-id', 'wrong-rp-id: the key signed for another'],
    ['user-not-present', 'user-not-present: the key must be touched'],
    ['user-not-verified', 'user-not-verified: the policy needs a PIN'],
    ['synced-key-not-allowed', 'synced-key-not-allowed: the credential can be synced'],
    ['unknown-credential', /^unknown-credential: credential "[\w-]{43}" is not registered$/],
    ['wrong-user', WRONG_HANDLE],
    ['bad-signature', 'bad-signature: the signature does not verify'],
    ['counter-regressed', 'counter-regressed: the counter must exceed 1, but is 0'],
  ])('writes nothing after %s, and the key still works', async (fault, answer) => {
    const { rp, enrol, signIn } = createParty();
    const { key, credential } = await enrol();
    expect(await rejection(signIn(key.clone(), undefined, { fault, signCount: 900 }))).toMatch(answer);
    expect(await rp.listCredentials(ANA.id)).toEqual([credential]);
    expect(await rejection(signIn(key))).toBe('accepted');
  });

  test.each([
    ['has keys', { userId: ANA.id }],
    ['has no keys', { userId: 'user-keyless', name: 'keyless' }],
    ['does not exist', { name: 'nobody' }],
    ['has an empty name', { name: '' }],
    ['has the same name and was not found', { name: BEA.name }],
  ])("refuses another's valid key where the named user %s", async (_, start) => {
    const { rp, enrol, signIn } = createParty({ policy: policies.passwordless });
    await enrol();
    const { key, id, credential } = await enrol(BEA);
    expect(await rejection(signIn(key, start, { credentialId: id }))).toBe(ANOTHER_USERS);
    expect(await rp.listCredentials(BEA.id)).toEqual([credential]);
  });

  test('refuses a key that was not in allowCredentials', async () => {
    const { rp, enrol } = createParty();
    await enrol();
    const options = await rp.startAuthentication({ userId: ANA.id });
    const { key, id } = await enrol();
    expect(await rejection(rp.finishAuthentication(key.authenticate(options, { credentialId: id })))).toBe(
      `unknown-credential: credential "${id}" was not in allowCredentials`,
    );
  });

  test.each(['', 42, 'a'.repeat(257)])('does not take the userId %j for nobody in particular', async (userId) => {
    expect(await lateMistake(createParty().rp.startAuthentication({ userId }))).toContain('userId must be a string of');
  });

  test('refuses a key that was enrolled for another RP ID in the same store', async () => {
    const { store, signIn } = createParty();
    const origin = 'https://other.example';
    const { key, id } = await createParty({ store, id: 'other.example', origins: [origin] }).enrol(ANA, newKey(), {
      origin,
    });
    expect(await rejection(signIn(key, undefined, { credentialId: id }))).not.toBe('accepted');
  });
});

describe('a sign-in without a name', () => {
  test("signs in the key's owner", async () => {
    const { enrol, signIn } = createParty({ policy: policies.passwordless });
    for (const { key, userId } of [await enrol(ANA), await enrol(BEA)]) {
      expect((await signIn(key, {})).userId).toBe(userId);
    }
  });

  test.each([undefined, null, ''])('needs a user handle, not %j', async (userHandle) => {
    const { rp, enrol } = createParty({ policy: policies.passwordless });
    const response = (await enrol()).key.authenticate(await rp.startAuthentication());
    response.response.userHandle = userHandle;
    expect(await rejection(rp.finishAuthentication(response))).toBe(
      'wrong-user: a sign-in without a name needs a user handle, but the response has none',
    );
  });

  test("refuses one user's key with another's handle, which no signature covers", async () => {
    const { rp, enrol } = createParty({ policy: policies.passwordless });
    const response = (await enrol(BEA)).key.authenticate(await rp.startAuthentication());
    response.response.userHandle = (await enrol(ANA)).credential.userHandle;
    expect(await rejection(rp.finishAuthentication(response))).toBe(WRONG_HANDLE);
  });
});

describe('the stored state', () => {
  test('lets a key without a counter sign in again and again', async () => {
    const { enrol, signIn } = createParty();
    const { key } = await enrol(ANA, newKey({ counter: false }));
    await signIn(key);
    expect((await signIn(key)).credential.signCount).toBe(0);
  });

  test('refuses a clone that lags, and keeps the original working', async () => {
    const { enrol, signIn } = createParty();
    const { key } = await enrol();
    const clone = key.clone();
    await signIn(key);
    expect(await rejection(signIn(clone))).toContain('counter-regressed: the counter must exceed 2, but is 2');
    expect(await rejection(signIn(key))).toBe('accepted');
  });

  test('lets in one of two clones that race', async () => {
    const { enrol, signIn } = createParty();
    const { key } = await enrol();
    const clone = key.clone();
    const commit = (_, apply) => signIn(clone).then(() => apply());
    expect(await rejection(signIn(key, undefined, {}, { commit }))).toBe(
      'counter-regressed: another sign-in has already reached counter 2: a cloned key?',
    );
  });

  test('refuses a key that is revoked while it is being verified', async () => {
    const { rp, enrol, signIn } = createParty();
    const { key, id, userId } = await enrol();
    const commit = (_, apply) => rp.revokeCredential({ userId, id }).then(() => apply());
    expect(await rejection(signIn(key, undefined, {}, { commit }))).toBe(
      `unknown-credential: credential "${id}" is not registered`,
    );
  });

  test('records a key that begins to sync, where that is allowed', async () => {
    const { rp, enrol, signIn } = createParty({ policy: policies.passkey });
    const { key } = await enrol();
    await signIn(key, {}, { fault: 'synced-key-not-allowed' });
    expect(await rp.listCredentials(ANA.id)).toMatchObject([{ backupEligible: true, backedUp: true }]);
    await signIn(key, {});
    expect(await rp.listCredentials(ANA.id)).toMatchObject([{ backupEligible: true, backedUp: false }]);
  });

  test('does not take a PIN that was set after enrolment for a second factor', async () => {
    const { store, enrol } = createParty({ policy: { userVerification: 'preferred' } });
    const { key } = await enrol(ANA, newKey(), { fault: 'user-not-verified' });
    await rejection(createParty({ store }).signIn(key));
    expect(await store.listCredentials(ANA.id)).toMatchObject([{ uvInitialized: false }]);
  });
});

test('a userId of null is a lookup that found nobody, and only beside a name', async () => {
  const { rp } = createParty();
  const listed = async (start) => (await rp.startAuthentication(start)).allowCredentials;
  expect(await listed({ name: 'nobody', userId: null })).toEqual(await listed({ name: 'nobody' }));
  await expect(listed({ userId: null })).rejects.toThrow('userId must be a string');
});

test("a key of another RP ID in the same store is neither listed nor offered as the user's", async () => {
  const { store, enrol } = createParty();
  const { id } = await enrol();
  const { rp } = createParty({ store, id: 'other.example', origins: ['https://other.example'] });
  expect(await rp.listCredentials(ANA.id)).toEqual([]);
  expect(JSON.stringify(await rp.startAuthentication({ userId: ANA.id }))).not.toContain(id);
});
