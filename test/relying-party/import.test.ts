import { expect, test } from 'vitest';
import { policies } from '../../src/index.js';
import { AAGUID, ANA, BEA, bareKey, createParty, lateMistake, RP_ID, START } from '../support/party.js';
import { rejection } from '../support/refusal.js';

const key = bareKey();
const minimal = { ...key.record, userId: ANA.id, userHandle: 'aGFuZGxl' };
const bytes = (text) => new Uint8Array(Buffer.from(text, 'base64url'));

async function signIn(rp, start, parts) {
  const { challenge } = await rp.startAuthentication(start);
  return rp.finishAuthentication(key.authenticate({ clientData: { challenge }, ...parts }));
}

test('an imported key is stored with modest defaults, and trusted by nobody', async () => {
  const { rp, events } = createParty();
  const credential = await rp.importCredential(minimal);
  const aaguid = '00000000-0000-0000-0000-000000000000';
  expect(credential).toEqual({
    ...minimal,
    rpId: RP_ID,
    algorithm: -7,
    transports: [],
    aaguid,
    backupEligible: false,
    backedUp: false,
    uvInitialized: false,
    label: '',
    createdAt: START,
    lastUsedAt: null,
    attestation: { format: 'none', type: 'none', trusted: false, modelIds: [aaguid] },
  });
  expect([await rp.listCredentials(ANA.id), events]).toEqual([[credential], []]);
});

test('an imported key keeps all that is known of it, from bytes too', async () => {
  const { rp } = createParty({ policy: policies.passkey });
  const known = { signCount: 2 ** 32 - 1, transports: ['hybrid'], backedUp: true, uvInitialized: true };
  const credential = await rp.importCredential({
    ...known,
    userId: ANA.id,
    userHandle: bytes(minimal.userHandle),
    id: bytes(minimal.id),
    publicKey: bytes(minimal.publicKey),
    aaguid: AAGUID.toUpperCase(),
    label: ' Azul ',
    createdAt: new Date(5),
  });
  expect(credential).toMatchObject({
    ...minimal,
    ...known,
    aaguid: AAGUID,
    backupEligible: true,
    label: 'Azul',
    createdAt: 5,
  });
  expect(credential.attestation.modelIds).toEqual([AAGUID]);
});

test("a database's own forms are understood, or named", async () => {
  const { rp } = createParty();
  const row = { ...minimal, userHandle: '+/8=', uvInitialized: 1, backedUp: 0, backupEligible: null, transports: null };
  expect(await lateMistake(rp.importCredential({ ...row, signCount: 5n }))).toContain('but is a bigint');
  expect(await rp.importCredential(row)).toMatchObject({ userHandle: '-_8', uvInitialized: true, backedUp: false });
});

test.each([
  ['aA==', 'aA'],
  ['aGk+', 'aGk-'],
  ['aGk/', 'aGk_'],
  ['A'.repeat(86), 'A'.repeat(86)],
])('the user handle %s is taken', async (userHandle, stored) => {
  const credential = await createParty().rp.importCredential({ ...minimal, userHandle, backedUp: false });
  expect(credential).toMatchObject({ userHandle: stored, backedUp: false });
});

test('it signs in with its own user handle and counter, and a new key gets that handle', async () => {
  const { rp } = createParty();
  await rp.importCredential({ ...minimal, signCount: 5 });
  expect(await rejection(signIn(rp, {}, { userHandle: 'b3RoZXI', signCount: 6 }))).toMatch(/^wrong-user/);
  expect(await rejection(signIn(rp, {}, { userHandle: 'aGFuZGxl', signCount: 5 }))).toMatch(/^counter-regressed/);
  expect((await signIn(rp, {}, { userHandle: 'aGFuZGxl', signCount: 6 })).userId).toBe(ANA.id);
  expect((await rp.startRegistration({ user: ANA })).user.id).toBe('aGFuZGxl');
});

test('with its handle lost, it signs in its owner and nobody else', async () => {
  const { rp, enrol } = createParty();
  expect((await rp.importCredential({ ...minimal, userHandle: null })).userHandle).toBe('');
  const { userHandle } = (await enrol(BEA)).credential;
  expect((await signIn(rp, {}, { userHandle })).userId).toBe(ANA.id);
  expect(await rejection(signIn(rp, { userId: BEA.id }, { userHandle }))).toMatch(/^wrong-user/);

  const [second, third] = [await enrol(ANA), await enrol(ANA)];
  expect(second.credential.userHandle).toHaveLength(43);
  expect(third.credential.userHandle).toBe(second.credential.userHandle);
});

test.each([
  [{ userId: '' }, 'userId must be'],
  [{ userHandle: undefined }, 'give the userHandle, or null'],
  [{ signCount: '5' }, 'signCount must be a number from 0 to 2³² − 1, but is "5"'],
  [{ signCount: -1 }, 'signCount must be a number'],
  [{ signCount: 2 ** 32 }, 'signCount must be a number'],
  [{ transports: 'internal,hybrid' }, 'transports must be a list'],
  [{ uvInitialized: 'false' }, 'uvInitialized must be true or false'],
  [{ backupEligible: 'singleDevice' }, 'backupEligible must be true or false'],
  [{ backedUp: '0' }, 'backedUp must be true or false'],
  [{ aaguid: 'yubikey' }, 'aaguid must be a UUID'],
  [{ createdAt: '2020' }, 'createdAt must be a valid Date'],
])('%j is a TypeError', async (changes, message) => {
  expect(await lateMistake(createParty().rp.importCredential({ ...minimal, ...changes }))).toContain(message);
});

test.each([
  [{ id: '' }, 'malformed: a credential id has'],
  [{ id: '*' }, 'malformed: id is not base64url'],
  [{ userHandle: 'ana@example.org' }, 'malformed: userHandle is not base64url'],
  [{ userHandle: 'user-42' }, 'malformed: userHandle is not base64url: "user-42"; give plain text as bytes'],
  [{ userHandle: 'A'.repeat(88) }, 'malformed: a userHandle has at most 64 bytes'],
  [{ publicKey: 7 }, 'malformed: publicKey must be'],
  [{ publicKey: 'MFkwEw' }, 'malformed: the public key must be a CBOR map'],
  [{ publicKey: `${minimal.publicKey.slice(0, -5)}AAAAA` }, 'malformed: the P-256 public key is unusable'],
  [{ label: 'a\nb' }, 'malformed: the label holds control'],
  [{ backupEligible: true }, 'synced-key-not-allowed'],
  [{ userId: BEA.id }, 'credential-exists'],
])('%j is refused', async (changes, message) => {
  const { rp } = createParty();
  await rp.importCredential(minimal);
  expect(await rejection(rp.importCredential({ ...minimal, ...changes }))).toContain(message);
});
