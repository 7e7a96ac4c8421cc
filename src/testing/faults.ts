import type { WebAuthnErrorCode } from '../error.js';

const SHARED_FAULTS = {
  malformed: 'malformed',
  'wrong-type': 'wrong-type',
  'wrong-challenge': 'wrong-challenge',
  'wrong-origin': 'wrong-origin',
  'cross-origin-frame': 'wrong-origin',
  'wrong-rp-id': 'wrong-rp-id',
  'user-not-present': 'user-not-present',
  'user-not-verified': 'user-not-verified',
  'backed-up-but-not-eligible': 'malformed',
  'synced-key-not-allowed': 'synced-key-not-allowed',
} as const;

/** Each fault, and the code with which a verifier that enforces its rule refuses it. */
export const REGISTRATION_FAULTS = {
  ...SHARED_FAULTS,
  'attachment-not-allowed': 'attachment-not-allowed',
  'algorithm-not-allowed': 'algorithm-not-allowed',
  'unusable-public-key': 'malformed',
  'credential-id-too-long': 'malformed',
  'credential-id-mismatch': 'malformed',
  'credential-exists': 'credential-exists',
  'extension-not-met': 'extension-not-met',
  'format-not-allowed': 'format-not-allowed',
  'attestation-withheld': 'attestation-withheld',
  'untrusted-attestation': 'untrusted-attestation',
  'bad-attestation': 'bad-attestation',
  'none-with-statement': 'bad-attestation',
  'attestation-wrong-algorithm': 'bad-attestation',
  'certificate-missing': 'bad-attestation',
  'certificate-wrong-version': 'bad-attestation',
  'certificate-wrong-subject': 'bad-attestation',
  'certificate-is-ca': 'bad-attestation',
  'certificate-wrong-aaguid': 'bad-attestation',
  'certificate-critical-aaguid': 'bad-attestation',
} as const satisfies Record<string, WebAuthnErrorCode>;

export const AUTHENTICATION_FAULTS = {
  ...SHARED_FAULTS,
  'unknown-credential': 'unknown-credential',
  'wrong-user': 'wrong-user',
  'bad-signature': 'bad-signature',
  'counter-regressed': 'counter-regressed',
} as const satisfies Record<string, WebAuthnErrorCode>;

/**
 * One rule for a registration to break; all else in it is right. A fault named like an error code earns that code
 * where the rule is enforced, except that a relying party calls a wrong challenge `unknown-challenge`.
 *
 * @example
 * const fault: RegistrationFault = 'certificate-is-ca';
 */
export type RegistrationFault = keyof typeof REGISTRATION_FAULTS;

/**
 * One rule for a sign-in to break, named as a {@link RegistrationFault} is.
 *
 * @example
 * const fault: AuthenticationFault = 'counter-regressed';
 */
export type AuthenticationFault = keyof typeof AUTHENTICATION_FAULTS;

/** A misspelt fault would otherwise give a sound response, and a test that proves nothing. */
export function checkFault(fault: string | undefined, known: object): void {
  if (fault !== undefined && !Object.hasOwn(known, fault)) {
    throw new TypeError(`this ceremony has no fault "${fault}"; it has ${Object.keys(known).join(', ')}`);
  }
}
