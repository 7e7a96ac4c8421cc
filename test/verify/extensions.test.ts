import { describe, expect, test } from 'vitest';
import { verifyAuthentication } from '../../src/index.js';
import { resolvePolicy } from '../../src/verify/policy.js';
import { bareKey, expecting, mistake, RP_ID, registerBare } from '../support/party.js';
import { refusal } from '../support/refusal.js';

const APP_ID = 'https://portal.example/u2f.json';
const OPTIONAL = 'userVerificationOptional';
const WITH_LIST = 'userVerificationOptionalWithCredentialIDList';
const REQUIRED = 'userVerificationRequired';

const fromBrowser = (clientExtensionResults) => ({ json: { clientExtensionResults } });
const verdict = (parts, policy) => refusal(() => registerBare(parts, { policy }));

function signIn(parts, changes = {}) {
  const key = bareKey();
  return verifyAuthentication(key.authenticate(parts), expecting({ credential: key.record, ...changes }));
}

describe('inputs', () => {
  test.each([
    { credProps: true, minPinLength: false },
    { credProps: undefined },
    { credentialProtectionPolicy: OPTIONAL },
    { credentialProtectionPolicy: WITH_LIST, enforceCredentialProtectionPolicy: true },
    { enforceCredentialProtectionPolicy: false },
    { prf: {} },
    { prf: { eval: { first: 'c2FsdA', second: '-_8' } } },
    { prf: { eval: { first: '' }, evalByCredential: { aWQ: { first: 'c2FsdA' } } } },
    { largeBlob: { support: 'required' } },
    { largeBlob: { support: 'preferred', read: true } },
    { largeBlob: { write: 'YmxvYg' } },
    { largeBlob: { read: false, write: 'YmxvYg' } },
    { appid: APP_ID, appidExclude: APP_ID },
  ])('may be %j', (extensions) => {
    expect(resolvePolicy({ extensions }).extensions).toEqual(extensions);
  });

  test.each([
    ['credProtect', 3],
    ['toString', undefined],
    ['credProps', 'true'],
    ['minPinLength', 6],
    ['credentialProtectionPolicy', 3],
    ['enforceCredentialProtectionPolicy', 1],
    ['prf', true],
    ['prf', { first: 'c2FsdA' }],
    ['prf', { eval: {} }],
    ['prf', { eval: { first: 1 } }],
    ['prf', { eval: { first: 'c2FsdA==' } }],
    ['prf', { eval: { first: '+c2FsdA' } }],
    ['prf', { eval: { first: 'c2FsdA', second: new Uint8Array(1) } }],
    ['prf', { evalByCredential: [] }],
    ['prf', { evalByCredential: { aWQ: { first: 'c2FsdA' }, aWQy: {} } }],
    ['largeBlob', { support: 'discouraged' }],
    ['largeBlob', { read: 1 }],
    ['largeBlob', { write: 'not binary' }],
    ['largeBlob', { read: true, write: '' }],
    ['appid', 'portal.example'],
    ['appid', new URL(APP_ID)],
    ['appidExclude', true],
  ])('may not give %s as %j', (name, input) => {
    expect(mistake(() => resolvePolicy({ extensions: { [name]: input } }))).toContain(
      `policy.extensions.${name} is unknown or of the wrong shape (binary is base64url); known: credProps, credentialP`,
    );
  });

  test('cannot enforce a protection that they do not name', () => {
    expect(mistake(() => resolvePolicy({ extensions: { enforceCredentialProtectionPolicy: true } }))).toBe(
      'policy.extensions.enforceCredentialProtectionPolicy needs a credentialProtectionPolicy',
    );
  });
});

describe.each([
  ['a registration', registerBare],
  ['a sign-in', signIn],
])('the outputs of %s', (_, verify) => {
  test.each([
    { credProps: { rk: true } },
    { credProps: { rk: false } },
    { prf: { enabled: true, results: { first: 'b25l', second: 'dHdv' } } },
    { largeBlob: { supported: true, blob: 'YmxvYg', written: false } },
    { appid: false },
  ])('report %j, asked for or not', (outputs) => {
    expect(verify(fromBrowser(outputs)).extensions).toStrictEqual(outputs);
  });

  test.each([
    [undefined, {}],
    [null, {}],
    [{ invented: true, appid: 'true', credProps: true, prf: null, largeBlob: [] }, {}],
    [{ credProps: { rk: 'yes', invented: 1 } }, { credProps: {} }],
    [{ prf: { enabled: true, results: { first: {} } } }, { prf: { enabled: true } }],
    [{ largeBlob: { supported: 1, blob: '!', written: null } }, { largeBlob: {} }],
    [{ credProtect: 3, minPinLength: 8 }, {}],
  ])("keep of the browser's %j only %j", (outputs, kept) => {
    expect(verify(fromBrowser(outputs)).extensions).toStrictEqual(kept);
  });

  test.each([
    [
      { credProtect: 2, minPinLength: 6, 'hmac-secret': true },
      { credProtect: 2, minPinLength: 6 },
    ],
    [{ credProtect: '3', minPinLength: 4.5 }, {}],
  ])("keep of the key's %j only %j", (extensions, kept) => {
    expect(verify({ extensions }).extensions).toStrictEqual(kept);
  });
});

describe('credProtect', () => {
  const enforcing = (level) => ({
    extensions: { credentialProtectionPolicy: level, enforceCredentialProtectionPolicy: true },
  });

  test.each([
    [OPTIONAL, undefined, 'accepted'],
    [WITH_LIST, undefined, 'extension-not-met: the policy needs credProtect 2, but the key gave 1'],
    [WITH_LIST, 2, 'accepted'],
    [WITH_LIST, 3, 'accepted'],
    [REQUIRED, 2, 'extension-not-met: the policy needs credProtect 3, but the key gave 2'],
    [REQUIRED, 3, 'accepted'],
  ])('enforced at %s, given %s: %s', (level, credProtect, answer) => {
    expect(verdict({ extensions: credProtect && { credProtect } }, enforcing(level))).toBe(answer);
  });

  test('is a wish unless it is enforced', () => {
    expect(verdict({}, { extensions: { credentialProtectionPolicy: REQUIRED } })).toBe('accepted');
  });

  test('counts only where the key signed it', () => {
    expect(verdict(fromBrowser({ credProtect: 3 }), enforcing(REQUIRED))).toMatch(/^extension-not-met: .* gave 1/);
  });

  test('is not asked of a sign-in', () => {
    expect(refusal(() => signIn({}, { policy: enforcing(REQUIRED) }))).toBe('accepted');
  });
});

describe('largeBlob', () => {
  const REFUSED = 'extension-not-met: the policy needs largeBlob, but the key does not support it';

  test.each([
    ['required', { supported: true }, 'accepted'],
    ['required', { supported: false }, REFUSED],
    ['required', undefined, REFUSED],
    ['preferred', { supported: false }, 'accepted'],
  ])('where %s, given %j: %s', (support, largeBlob, answer) => {
    expect(verdict(fromBrowser({ largeBlob }), { extensions: { largeBlob: { support } } })).toBe(answer);
  });
});

describe('credProps', () => {
  test.each([
    [true, 'required', { rk: false }, 'extension-not-met: the policy needs a resident key, but credProps reports none'],
    [true, 'required', { rk: true }, 'accepted'],
    [true, 'required', {}, 'accepted'],
    [true, 'required', undefined, 'accepted'],
    [true, 'preferred', { rk: false }, 'accepted'],
    [false, 'required', { rk: false }, 'accepted'],
  ])('asked for (%s) where a resident key is %s, given %j: %s', (asked, residentKey, credProps, answer) => {
    expect(verdict(fromBrowser({ credProps }), { residentKey, extensions: { credProps: asked } })).toBe(answer);
  });
});

describe('appid', () => {
  const other = (scope) => `wrong-rp-id: the key signed for another RP ID than "${scope}"`;

  test.each([
    [APP_ID, true, APP_ID, 'accepted'],
    [APP_ID, true, RP_ID, other(APP_ID)],
    [APP_ID, false, RP_ID, 'accepted'],
    [APP_ID, false, APP_ID, other(RP_ID)],
    [APP_ID, 'true', APP_ID, other(RP_ID)],
    [undefined, true, APP_ID, other(RP_ID)],
    [undefined, true, RP_ID, 'accepted'],
  ])('set to %s, reported as %j and signed for %s: %s', (appid, used, rpId, answer) => {
    const parts = { rpId, ...fromBrowser({ appid: used }) };
    expect(refusal(() => signIn(parts, { policy: { extensions: { appid } } }))).toBe(answer);
  });

  test('never stands in for the RP ID of a new key', () => {
    const parts = { rpId: APP_ID, ...fromBrowser({ appid: true }) };
    expect(verdict(parts, { extensions: { appid: APP_ID } })).toBe(other(RP_ID));
  });
});
