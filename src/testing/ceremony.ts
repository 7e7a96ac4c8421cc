// What the browser and the key do alike in both ceremonies.
import { Buffer } from 'node:buffer';
import { randomBytes } from 'node:crypto';
import { FLAG } from '../parse/authenticator-data.js';
import { type AuthDataParts, encodeAuthData, encodeClientData } from './assemble.js';
import type { Device } from './device.js';
import type { AuthenticationFault, RegistrationFault } from './faults.js';

/** What to do differently in one ceremony. */
export interface Overrides<Fault = RegistrationFault | AuthenticationFault> {
  /** The one rule to break. */
  fault?: Fault | undefined;
  /** In place of the key's own `origin`. */
  origin?: string | undefined;
  /** Runs the ceremony in a cross-origin frame of this page. */
  topOrigin?: string | undefined;
  /**
   * The id to register, or the credential to sign with whatever `allowCredentials` says. For an id that the key does
   * not hold, it signs with a new private key.
   */
  credentialId?: string | undefined;
  /** The count to report, and to go on from. */
  signCount?: number | undefined;
}

const ELSEWHERE = 'elsewhere.invalid';

/** @internal */
export function randomId(bytes: number): string {
  return randomBytes(bytes).toString('base64url');
}

/** @internal */
export function rpIdOf(device: Device, asked: string | undefined, { origin = device.origin }: Overrides): string {
  return asked ?? new URL(origin).hostname;
}

/** @internal */
export function makeClientData(
  device: Device,
  kind: 'create' | 'get',
  challenge: string,
  overrides: Overrides,
): Buffer {
  const { fault, origin = device.origin } = overrides;
  const topOrigin = fault === 'cross-origin-frame' ? `https://${ELSEWHERE}` : overrides.topOrigin;
  const otherKind = kind === 'get' ? 'create' : 'get';
  return encodeClientData({
    type: `webauthn.${fault === 'wrong-type' ? otherKind : kind}`,
    challenge: fault === 'wrong-challenge' ? randomId(32) : challenge,
    origin: fault === 'wrong-origin' ? `https://${ELSEWHERE}` : origin,
    crossOrigin: topOrigin !== undefined,
    topOrigin,
  });
}

/** @internal */
export function makeAuthData(device: Device, parts: Omit<AuthDataParts, 'flags'>, { fault }: Overrides): Buffer {
  let flags = 0;
  if (fault !== 'user-not-present') flags |= FLAG.userPresent;
  if (fault !== 'user-not-verified' && device.userVerification) flags |= FLAG.userVerified;
  if (fault === 'backed-up-but-not-eligible') flags |= FLAG.backedUp;
  else if (fault === 'synced-key-not-allowed' || device.synced) flags |= FLAG.backupEligible | FLAG.backedUp;
  const authData = encodeAuthData({ ...parts, flags, rpId: fault === 'wrong-rp-id' ? ELSEWHERE : parts.rpId });
  return fault === 'malformed' ? Buffer.concat([authData, Buffer.of(0)]) : authData;
}

/** @internal A signature over these is well formed, and wrong. */
export function otherBytes(signed: Buffer): Buffer {
  return Buffer.concat([signed, Buffer.of(0)]);
}
