import { describe, expect, test } from 'vitest';
import { verifyAuthentication, verifyRegistration } from '../../src/index.js';
import { BE, BS, bareKey, CHALLENGE, CREATION, expecting, mistake, newKey, RP_ID, UP, UV } from '../support/party.js';
import { refusal } from '../support/refusal.js';

const LAX = { userVerification: 'preferred', syncedKeys: 'allow' };

function signIn(parts = {}, stored = {}, changes = {}) {
  const key = bareKey();
  const credential = { ...key.record, ...stored };
  return verifyAuthentication(key.authenticate(parts), expecting({ credential, ...changes }));
}
const verdict = (...args) => refusal(() => signIn(...args));

describe('a sound sign-in', () => {
  test("returns an updated copy of the caller's record, with the caller's own fields", () => {
    const key = bareKey();
    const credential = Object.freeze({ ...key.record, signCount: 3, nickname: 'blue' });
    expect(verifyAuthentication(key.authenticate({ signCount: 9 }), expecting({ credential }))).toEqual({
      credential: { ...credential, signCount: 9, backupEligible: false, backedUp: false, uvInitialized: false },
      userVerified: true,
      extensions: {},
    });
  });

  test.each([-7, -8, -35, -36, -53, -257, -37])('may use algorithm %i, whatever new keys must use', (algorithm) => {
    const key = bareKey({ algorithm });
    const verify = (response) => refusal(() => verifyAuthentication(response, expecting({ credential: key.record })));
    const response = key.authenticate();
    expect(verify(response)).toBe('accepted');
    response.response.signature = key.authenticate({ signCount: 1 }).response.signature;
    expect(verify(response)).toContain('bad-signature: the signature does not verify');
  });

  test('is not refused over an unsigned attachment', () => {
    expect(verdict({ json: { authenticatorAttachment: 'platform' } })).toBe('accepted');
  });
});

describe('a sign-in that breaks one step', () => {
  test.each([
    [undefined, 'accepted', 'accepted'],
    ['malformed', 'malformed', '1 bytes that no flag announces'],
    ['unknown-credential', 'unknown-credential', 'the response is from credential "'],
    ['wrong-user', 'wrong-user', "user handle is not that of the credential's owner"],
    ['wrong-type', 'wrong-type', 'must be "webauthn.get", but is "webauthn.create"'],
    ['wrong-challenge', 'wrong-challenge', 'not the expected challenge'],
    ['wrong-origin', 'wrong-origin', 'came from "https://elsewhere.invalid"'],
    ['cross-origin-frame', 'wrong-origin', '`topOrigins` allows none'],
    ['wrong-rp-id', 'wrong-rp-id', 'another RP ID than "portal.example"'],
    ['user-not-present', 'user-not-present', 'UP flag is not set'],
    ['user-not-verified', 'user-not-verified', 'UV flag is not set'],
    ['backed-up-but-not-eligible', 'malformed', 'backed up (BS), and that it cannot be (BE)'],
    ['synced-key-not-allowed', 'synced-key-not-allowed', '`syncedKeys` is "refuse"'],
    ['bad-signature', 'bad-signature', "does not verify with the credential's public key"],
    ['counter-regressed', 'counter-regressed', 'must exceed 1, but is 0'],
  ])('with the fault %s is %s', (fault, code, fragment) => {
    const key = newKey();
    const { credential } = verifyRegistration(key.register(CREATION), expecting());
    const response = key.authenticate({ rpId: RP_ID, challenge: CHALLENGE }, { credentialId: credential.id, fault });
    const expected = expecting({ credential, userHandle: CREATION.user.id });
    const answer = refusal(() => verifyAuthentication(response, expected));
    expect(answer.split(':')[0]).toBe(code);
    expect(answer).toContain(fragment);
  });

  test.each([undefined, null, 'text', [], {}, { response: {} }])('is malformed where it is %j', (response) => {
    const expected = expecting({ credential: bareKey().record });
    expect(refusal(() => verifyAuthentication(response, expected))).toMatch(/^malformed: .* must be /);
  });

  test('needs a touch even under a lax policy, and even if called conditional', () => {
    expect(verdict({ flags: UV }, {}, { policy: LAX, conditional: true })).toContain('user-not-present: the key must');
  });
});

describe('the signature', () => {
  test.each([
    ['flags', 'authenticatorData', { flags: UP | UV | 0x02 }],
    ['counter', 'authenticatorData', { signCount: 5 }],
    ['extensions', 'authenticatorData', { extensions: { credProtect: 1 } }],
    ['client data', 'clientDataJSON', { clientData: { extra: 1 } }],
  ])('covers the %s', (_, member, change) => {
    const key = bareKey();
    const parts = { extensions: { credProtect: 3 } };
    const response = key.authenticate(parts);
    const verify = () => refusal(() => verifyAuthentication(response, expecting({ credential: key.record })));
    expect(verify()).toBe('accepted');
    response.response[member] = key.authenticate({ ...parts, ...change }).response[member];
    expect(verify()).toContain('bad-signature: the signature does not verify');
  });

  test.each([{ signCount: 9 }, { backupEligible: true }])('must hold before the stored %j is told', (stored) => {
    const { publicKey } = bareKey().record;
    expect(verdict({ signCount: 1 }, { ...stored, publicKey })).toContain('bad-signature: the signature does not');
  });
});

describe('the counter', () => {
  test.each([
    [0, 0],
    [0, 1],
    [5, 6],
    [5, 5000],
    [2 ** 31 - 1, 2 ** 31],
    [2 ** 32 - 2, 2 ** 32 - 1],
  ])('may go from %i to %i, and is stored as received', (stored, signCount) => {
    expect(signIn({ signCount }, { signCount: stored }).credential.signCount).toBe(signCount);
  });

  test.each([
    [1, 0],
    [1, 1],
    [5, 4],
    [2 ** 32 - 1, 0],
  ])('may not go from %i to %i', (stored, signCount) => {
    expect(verdict({ signCount }, { signCount: stored })).toBe(
      `counter-regressed: the counter must exceed ${stored}, but is ${signCount}: a cloned key?`,
    );
  });
});

describe('the owner', () => {
  test.each([
    ['YW5h', 'YW5h', 'accepted'],
    ['-_8', '+/8=', 'accepted'],
    ['+/8=', '-_8', 'accepted'],
    [undefined, 'YW5h', 'accepted'],
    [null, 'YW5h', 'accepted'],
    ['', 'YW5h', 'accepted'],
    ['YW5h', undefined, 'accepted'],
    ['YmVh', 'YW5h', "wrong-user: the response's user handle is not that of the credential's owner"],
  ])('given the user handle %j where %j is expected: %s', (sent, userHandle, answer) => {
    expect(verdict({ userHandle: sent }, {}, { userHandle })).toBe(answer);
  });

  test('must hold the very credential that answered', () => {
    expect(verdict({}, { id: 'b3RoZXI' })).toBe(
      'unknown-credential: the response is from credential "aW52ZW50ZWQtaWQ", not "b3RoZXI"',
    );
  });

  test('may have stored the id with padding', () => {
    expect(verdict({}, { id: 'aW52ZW50ZWQtaWQ=' })).toBe('accepted');
  });
});

describe('flags', () => {
  test.each([
    ['BE turning on', {}, BE, { backupEligible: true, backedUp: false }],
    ['BS turning on', { backupEligible: true }, BE | BS, { backupEligible: true, backedUp: true }],
    ['BS turning off', { backupEligible: true, backedUp: true }, BE, { backupEligible: true, backedUp: false }],
    ['that BE was once on', { backupEligible: true }, 0, { backupEligible: true, backedUp: false }],
    ['that a PIN was once checked', { uvInitialized: true }, 0, { uvInitialized: true }],
    ['that no PIN was ever checked', { uvInitialized: false }, 0, { uvInitialized: false }],
  ])('the record keeps %s', (_, stored, flags, credential) => {
    expect(signIn({ flags: UP | flags }, stored, { policy: LAX })).toMatchObject({ credential, userVerified: false });
  });

  test.each([true, 1])('a key stored with backupEligible %j cannot shed the mark', (backupEligible) => {
    expect(verdict({}, { backupEligible })).toContain('synced-key-not-allowed: the credential can be synced');
  });
});

describe('the stored record', () => {
  test.each([
    [{ signCount: undefined }, 'credential.signCount must be a number from 0 up, but is missing'],
    [{ signCount: '3' }, 'credential.signCount must be a number from 0 up, but is "3"'],
    [{ signCount: -1 }, 'credential.signCount must be a number from 0 up, but is -1'],
    [{ signCount: 0.5 }, 'credential.signCount must be a number from 0 up, but is 0.5'],
    [{ id: 7 }, 'the stored credential is unreadable: credential.id must be a base64url string'],
    [{ publicKey: '!' }, 'the stored credential is unreadable: credential.publicKey is not base64url'],
    [{ publicKey: 'AQ' }, 'the stored credential is unreadable: the public key must be a CBOR map'],
  ])("is the caller's mistake where it has %j", (stored, message) => {
    expect(mistake(() => signIn({}, stored))).toContain(message);
  });

  test("is the caller's mistake where its key is damaged", () => {
    const damaged = Buffer.from(bareKey().record.publicKey, 'base64url');
    damaged[damaged.length - 1] ^= 1;
    expect(mistake(() => signIn({}, { publicKey: damaged.toString('base64url') }))).toBe(
      'the stored credential is unreadable: the P-256 public key is unusable',
    );
  });

  test('must be given', () => {
    expect(mistake(() => verifyAuthentication({}, expecting()))).toBe(
      'credential must be the stored record, but is missing',
    );
  });

  test('needs a user handle in base64url, and keeps the cause', () => {
    expect(() => signIn({}, {}, { userHandle: 'ana@portal.example' })).toThrow(
      expect.objectContaining({
        name: 'TypeError',
        message: expect.stringContaining('userHandle is not base64url'),
        cause: expect.objectContaining({ code: 'malformed' }),
      }),
    );
  });

  test('is refused, and not called unreadable, where its algorithm is unknown', () => {
    const publicKey = Buffer.from('a1033863', 'hex').toString('base64url');
    expect(verdict({}, { publicKey })).toBe('algorithm-not-allowed: cerrojo does not know algorithm -100');
  });
});

test.each([
  [{ uvInitialized: false }, UP | UV, undefined, false],
  [{ uvInitialized: false }, UP | UV, true, true],
  [{ uvInitialized: false }, UP, true, false],
  [{ uvInitialized: true }, UP, undefined, true],
])('uvInitialized turns on only with a PIN and another factor: %j, flags %i, %s', (known, flags, checked, after) => {
  const key = bareKey();
  const changes = { credential: { ...key.record, ...known }, policy: { userVerification: 'preferred' } };
  const result = verifyAuthentication(
    key.authenticate({ flags }),
    expecting({ ...changes, otherFactorChecked: checked }),
  );
  expect(result.credential.uvInitialized).toBe(after);
});
