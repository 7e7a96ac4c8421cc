import { describe, expect, test } from 'vitest';
import { policies } from '../../src/index.js';
import { ANA, BEA, createParty, lateMistake, newKey, START } from '../support/party.js';
import { rejection } from '../support/refusal.js';

describe('a finished registration', () => {
  test('stores the key under the user who began it, with its evidence', async () => {
    const { rp, store, clock } = createParty();
    const key = newKey();
    const options = await rp.startRegistration({ user: ANA, data: { plan: ['invented'] } });
    const response = key.register(options);
    clock.now += 5;
    const result = await rp.finishRegistration(response);

    const attestation = expect.objectContaining({ format: 'packed', type: 'basic', trusted: false });
    expect(result).toEqual({
      userId: ANA.id,
      userVerified: true,
      extensions: {},
      attestation,
      data: { plan: ['invented'] },
      credential: {
        id: response.id,
        publicKey: expect.any(String),
        algorithm: -7,
        signCount: 1,
        transports: ['usb'],
        aaguid: key.aaguid,
        backupEligible: false,
        backedUp: false,
        uvInitialized: true,
        userId: ANA.id,
        rpId: 'portal.example',
        userHandle: options.user.id,
        label: '',
        createdAt: START + 5,
        lastUsedAt: null,
        attestation,
      },
    });
    expect(await rp.listCredentials(ANA.id)).toEqual([result.credential]);
    const { attestationObject, clientDataJSON } = response.response;
    expect(await store.findEvidence(response.id)).toEqual({ attestationObject, clientDataJSON });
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
    ['attachment-not-allowed', 'attachment-not-allowed: the policy needs a cross-platform key'],
    ['algorithm-not-allowed', 'algorithm-not-allowed: the key uses'],
    ['attestation-withheld', 'attestation-withheld: the browser or the person withheld'],
    ['bad-attestation', 'bad-attestation: packed attestation'],
  ])('stores nothing after %s', async (fault, answer) => {
    const { store, enrol } = createParty();
    expect(await rejection(enrol(ANA, newKey(), { fault }))).toContain(answer);
    expect(await store.scanCredentials('', 1)).toEqual([]);
  });

  test('may come from a listed frame', async () => {
    const topOrigin = 'https://host.example';
    expect(await rejection(createParty({ topOrigins: [topOrigin] }).enrol(ANA, newKey(), { topOrigin }))).toBe(
      'accepted',
    );
  });

  test("may be a phone's under the passkey policy", async () => {
    const phone = newKey({ attachment: 'platform', synced: true, algorithm: -8 });
    expect((await createParty({ policy: policies.passkey }).enrol(ANA, phone)).credential).toMatchObject({
      algorithm: -8,
      backedUp: true,
      attestation: { format: 'none', type: 'none' },
    });
  });

  test('is held to the extensions that its options asked for', async () => {
    const extensions = {
      credProps: true,
      minPinLength: true,
      credentialProtectionPolicy: 'userVerificationRequired',
      enforceCredentialProtectionPolicy: true,
    };
    const { enrol } = createParty({ policy: { ...policies.passwordless, extensions } });
    expect((await enrol()).extensions).toEqual({ credProps: { rk: true }, credProtect: 3, minPinLength: 4 });
    expect(await rejection(enrol(BEA, newKey(), { fault: 'extension-not-met' }))).toContain(
      'extension-not-met: the policy needs credProtect 3',
    );
  });

  test.each([
    [true, 'accepted'],
    [false, 'user-not-present: the key must be touched'],
    ['true', 'user-not-present: the key must be touched'],
  ])('without a touch, begun with conditional %j: %s', async (conditional, answer) => {
    const { rp } = createParty({ policy: { userVerification: 'preferred' } });
    const response = newKey().register(await rp.startRegistration({ user: ANA, conditional }), {
      fault: 'user-not-present',
    });
    expect(await rejection(rp.finishRegistration(response, { conditional: true }))).toContain(answer);
  });
});

describe('a credential id', () => {
  test.each([ANA, BEA])('that is registered cannot be registered again by $name', async (user) => {
    const { store, enrol } = createParty();
    const { id, credential } = await enrol();
    expect(await rejection(enrol(user, newKey(), { credentialId: id }))).toBe(
      'credential-exists: this credential is already registered',
    );
    expect(await store.scanCredentials('', 2)).toEqual([credential]);
  });

  test('goes to one of two users who race for it', async () => {
    const { enrol } = createParty();
    const answers = await Promise.all(
      [ANA, BEA].map((user) => rejection(enrol(user, newKey(), { credentialId: 'aWQ' }))),
    );
    expect(answers.sort()).toEqual(['accepted', 'credential-exists: this credential is already registered']);
  });
});

describe('a user handle', () => {
  const handleFor = async ({ rp }, user) => (await rp.startRegistration({ user })).user.id;

  test('is random: it follows from neither the id nor the name', async () => {
    const party = createParty();
    const handles = [await handleFor(party, ANA), await handleFor(party, { ...ANA, id: BEA.id })];
    expect(new Set([...handles, await handleFor(createParty(), ANA)]).size).toBe(3);
  });

  test('is the same in two tabs, and for later keys', async () => {
    const party = createParty();
    const handle = await handleFor(party, ANA);
    expect((await party.enrol()).credential.userHandle).toBe(handle);
    expect(await handleFor(party, { ...ANA, name: 'renamed' })).toBe(handle);
  });

  test('is the same in two tabs for a user whose imported key has none', async () => {
    const party = createParty();
    const { id, publicKey } = (await createParty().enrol()).credential;
    await party.rp.importCredential({ userId: ANA.id, userHandle: null, id, publicKey, signCount: 0 });
    expect(await handleFor(party, ANA)).toBe(await handleFor(party, ANA));
  });

  test('is not reserved by an abandoned registration', async () => {
    const party = createParty();
    await handleFor(party, ANA);
    party.clock.now += 300_000;
    await handleFor(party, BEA);
    expect(await party.store.findPendingHandle(ANA.id)).toBeUndefined();
    expect(await party.rp.listCredentials(ANA.id)).toEqual([]);
  });
});

describe('the user', () => {
  const start = (changes) => createParty().rp.startRegistration({ user: changes && { ...ANA, ...changes } });

  test.each([undefined, { id: undefined }, { id: 42 }, { id: '' }, { id: 'a\0' }, { id: 'a'.repeat(257) }])(
    'needs an id, which %j lacks',
    async (user) => {
      expect(await lateMistake(start(user))).toContain('user.id must be a string of 1 to 256 characters, but is ');
    },
  );

  test.each([1, 256])('may have an id of %i characters', async (length) => {
    expect(await lateMistake(start({ id: 'a'.repeat(length) }))).toBe('accepted');
  });

  test.each([
    [
      { name: ' Ana ', displayName: ' Begon\u0303a ' },
      { name: 'Ana', displayName: 'Begoña' },
    ],
    [
      { name: ' Ana ', displayName: '' },
      { name: 'Ana', displayName: 'Ana' },
    ],
    [
      { name: 'ñ'.repeat(256), displayName: 'é'.repeat(256) },
      { name: `${'ñ'.repeat(30)}…`, displayName: `${'é'.repeat(30)}…` },
    ],
  ])('has names cleaned and fitted for the key (%#)', async (user, sent) => {
    expect((await start(user)).user).toMatchObject(sent);
  });

  test.each([
    [{ name: '' }, 'malformed: the name is empty'],
    [{ name: 'a'.repeat(257) }, 'too-large: the name is longer than 256 characters'],
    [{ displayName: 'a'.repeat(257) }, 'too-large: the display name is longer than 256 characters'],
  ])('is refused over a name (%#)', async (user, answer) => {
    expect(await rejection(start(user))).toBe(answer);
  });

  test('may have a blank display name, as over HTTP', async () => {
    expect((await start({ displayName: ' ' })).user.displayName).toBe('ana');
  });

  test('must come back from the store with the challenge', async () => {
    const { store, enrol } = createParty();
    const { takeChallenge } = store;
    store.takeChallenge = async (challenge) => ({ ...(await takeChallenge(challenge)), user: undefined });
    expect(await lateMistake(enrol())).toBe("the store returned a registration's challenge without its user");
  });
});
