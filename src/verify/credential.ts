/** What to store for a key. It is plain JSON. */
export interface CredentialRecord {
  /** Up to 1023 bytes, so up to 1364 characters. */
  id: string;
  /** A COSE key, in base64url. */
  publicKey: string;
  /** The key's COSE algorithm identifier. */
  algorithm: number;
  /** Up to 2³² − 1. */
  signCount: number;
  /** What the browser reported. */
  transports: string[];
  /** The model that the key claims to be. Only a trusted attestation proves it. */
  aaguid: string;
  backupEligible: boolean;
  backedUp: boolean;
  /** Whether the key's PIN or fingerprint is known to be its owner's, as it is when checked at enrolment. */
  uvInitialized: boolean;
}

/** The part of a record that a sign-in changes. */
export type CredentialState = Pick<CredentialRecord, 'signCount' | 'backupEligible' | 'backedUp' | 'uvInitialized'>;

/** @internal Whether a key may report `next` after `last`. 0 after 0 is a key without a counter. */
export function counterAdvances(last: number, next: number): boolean {
  return next > last || (next === 0 && last === 0);
}
