import { Buffer } from 'node:buffer';
import type {
  AuthenticationResponseJSON,
  PublicKeyCredentialRequestOptionsJSON as RequestOptions,
} from '../parse/json-forms.js';
import { assembleAuthentication, bytesToSign } from './assemble.js';
import { makeAuthData, makeClientData, type Overrides, otherBytes, randomId, rpIdOf } from './ceremony.js';
import type { Device, HeldCredential } from './device.js';
import { AUTHENTICATION_FAULTS, type AuthenticationFault, checkFault } from './faults.js';
import { algorithmById, generateKeyPair, signWith } from './key-pair.js';

export function authenticate(
  device: Device,
  options: RequestOptions,
  overrides: Overrides<AuthenticationFault>,
): AuthenticationResponseJSON {
  const { fault } = overrides;
  checkFault(fault, AUTHENTICATION_FAULTS);
  if (fault === 'counter-regressed' && !device.counter) throw new TypeError('counter-regressed needs a counter');
  const rpId = rpIdOf(device, options.rpId, overrides);
  const credential = chooseCredential(device, rpId, options, overrides.credentialId);
  credential.signCount = overrides.signCount ?? (device.counter ? credential.signCount + 1 : 0);

  // The server may have missed any number of sign-ins, but it saw the registration's count of 1.
  const signCount = fault === 'counter-regressed' ? 0 : credential.signCount;
  const authData = makeAuthData(device, { rpId, signCount }, overrides);
  const clientDataJSON = makeClientData(device, 'get', options.challenge, overrides);
  const signed = bytesToSign(authData, clientDataJSON);
  const algorithm = algorithmById(credential.algorithm);

  const json = assembleAuthentication({
    id: Buffer.from(fault === 'unknown-credential' ? randomId(32) : credential.id, 'base64url'),
    clientDataJSON,
    authData,
    signature: signWith(credential.keyPair, algorithm, fault === 'bad-signature' ? otherBytes(signed) : signed),
    userHandle: fault === 'wrong-user' ? randomId(32) : credential.userHandle,
  });
  return { ...json, authenticatorAttachment: device.attachment };
}

function chooseCredential(
  { credentials }: Device,
  rpId: string,
  { allowCredentials = [] }: RequestOptions,
  chosenId: string | undefined,
): HeldCredential {
  if (chosenId !== undefined) return credentials.find(({ id }) => id === chosenId) ?? impersonate(chosenId, rpId);
  const isAllowed = ({ id, userHandle }: HeldCredential): boolean =>
    allowCredentials.length === 0 ? userHandle !== undefined : allowCredentials.some((allowed) => allowed.id === id);
  const credential = credentials.find((held) => held.rpId === rpId && isAllowed(held));
  if (!credential) throw new DOMException('The key holds no credential that may answer.', 'NotAllowedError');
  return credential;
}

function impersonate(id: string, rpId: string): HeldCredential {
  return { id, rpId, algorithm: -7, keyPair: generateKeyPair(), signCount: 1, userHandle: undefined };
}
