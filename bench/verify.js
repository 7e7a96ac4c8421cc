import { createHash, createPublicKey, randomBytes, randomUUID, verify, X509Certificate } from 'node:crypto';
import { SettingsService, verifyAuthenticationResponse, verifyRegistrationResponse } from '@simplewebauthn/server';
import { decode } from 'cborg';
import { createTrust, publicKeyToPem, verifyAuthentication, verifyRegistration } from 'cerrojo';
import { createSoftwareKey, createTestCa } from 'cerrojo/testing';
import { Fido2Lib } from 'fido2-lib';
import { checkRefuses, report, target, timeEach } from './measure.js';

const rpId = 'portal.example';
const origin = 'https://portal.example';
const origins = [origin];
const ca = createTestCa();
const fido2 = new Fido2Lib({ rpId });

const bytes = (text) => Buffer.from(text, 'base64url');
const arrayBuffer = (text) => new Uint8Array(bytes(text)).buffer;
const signedBytes = (authData, { clientDataJSON }) =>
  Buffer.concat([authData, createHash('sha256').update(bytes(clientDataJSON)).digest()]);
const jwkOf = (pem) => createPublicKey(pem).export({ format: 'jwk' });
const forFido2 = (response) => ({ ...response, id: arrayBuffer(response.id), rawId: arrayBuffer(response.id) });

function makeRegistration(keyOptions, fault) {
  const key = createSoftwareKey({ origin, ca, ...keyOptions });
  const challenge = randomBytes(32).toString('base64url');
  const user = { id: 'aGFuZGxl', name: 'ana', displayName: 'Ana' };
  const options = { rp: { id: rpId }, user, challenge, pubKeyCredParams: [{ alg: -7 }], attestation: 'direct' };
  return { key, challenge, response: key.register(options, { fault }) };
}

/** Each library gets the stored key in the form that it stores. */
function makeSignIn(fault) {
  const { key, ...registration } = makeRegistration({ attestation: 'self' });
  const { credential } = verifyRegistration(registration.response, {
    rpId,
    origins,
    challenge: registration.challenge,
  });
  const challenge = randomBytes(32).toString('base64url');
  const response = key.authenticate({ challenge, rpId, allowCredentials: [{ id: credential.id }] }, { fault });
  const pem = publicKeyToPem(credential.publicKey);
  return { response, challenge, credential, pem, jwk: jwkOf(pem), cose: new Uint8Array(bytes(credential.publicKey)) };
}

const SIGN_IN = {
  cerrojo: ({ response, challenge, credential }) =>
    verifyAuthentication(response, { rpId, origins, challenge, credential }).userVerified,
  'node:crypto': ({ response: { response }, jwk }) =>
    verify(
      'sha256',
      signedBytes(bytes(response.authenticatorData), response),
      createPublicKey({ format: 'jwk', key: jwk }),
      bytes(response.signature),
    ),
  '@simplewebauthn/server': ({ response, challenge, cose }) =>
    verifyAuthenticationResponse({
      response,
      expectedChallenge: challenge,
      expectedOrigin: origin,
      expectedRPID: rpId,
      credential: { id: response.id, publicKey: cose, counter: 1 },
    }).then(({ verified }) => verified),
  'fido2-lib': ({ response, challenge, pem }) =>
    fido2
      .assertionResult(forFido2(response), {
        challenge,
        origin,
        rpId,
        factor: 'first',
        publicKey: pem,
        prevCounter: 1,
        userHandle: null,
      })
      .then(({ audit }) => audit.complete),
};

export async function signIn() {
  await checkRefuses(SIGN_IN, makeSignIn('bad-signature'));
  const batches = Array.from({ length: 24 }, () => Array.from({ length: 250 }, () => makeSignIn()));
  const times = await timeEach(SIGN_IN, (turn) => batches[turn], { turns: 21, warmUps: 3 });
  report('Sign-in, a different key each time', 'µs', times);
  target('times as fast as SimpleWebAuthn', times['@simplewebauthn/server'] / times.cerrojo, { atLeast: 3.3 });
  target('times the bare import and verify', times.cerrojo / times['node:crypto'], { atMost: 1.25 });
}

const trust = createTrust({ roots: ca.root });
const rootKey = new X509Certificate(ca.root).publicKey;
SettingsService.setRootCertificates({ identifier: 'packed', certificates: [ca.root] });

const REGISTRATION = {
  cerrojo: ({ response, challenge }) =>
    verifyRegistration(response, { rpId, origins, challenge, trust }).attestation.trusted,
  'node:crypto, with X509Certificate': ({ response: { response } }) => {
    const { attStmt, authData } = decode(bytes(response.attestationObject));
    const leaf = new X509Certificate(attStmt.x5c[0]);
    return leaf.verify(rootKey) && verify('sha256', signedBytes(authData, response), leaf.publicKey, attStmt.sig);
  },
  '@simplewebauthn/server': ({ response, challenge }) =>
    verifyRegistrationResponse({
      response,
      expectedChallenge: challenge,
      expectedOrigin: origin,
      expectedRPID: rpId,
    }).then(({ verified }) => verified),
  'fido2-lib, with no root': ({ response, challenge }) =>
    fido2
      .attestationResult(forFido2(response), { challenge, origin, rpId, factor: 'first' })
      .then(({ audit }) => audit.complete),
};

export async function registration() {
  const { 'fido2-lib, with no root': _, ...anchored } = REGISTRATION;
  await checkRefuses(REGISTRATION, makeRegistration({}, 'bad-attestation'));
  await checkRefuses(anchored, makeRegistration({}, 'untrusted-attestation'));
  // The test CA issues one certificate for each AAGUID.
  for (const [title, keyOptions, atLeast] of [
    ['certificate never seen', () => ({ aaguid: randomUUID() }), 15],
    ['batch certificate seen before', () => ({}), 30],
  ]) {
    const batches = Array.from({ length: 16 }, () => Array.from({ length: 100 }, () => makeRegistration(keyOptions())));
    const times = await timeEach(REGISTRATION, (turn) => batches[turn], { turns: 11, warmUps: 5 });
    report(`Packed registration to a root, ${title}`, 'µs', times);
    target('times as fast as SimpleWebAuthn', times['@simplewebauthn/server'] / times.cerrojo, { atLeast });
  }
}
