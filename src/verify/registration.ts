import { verifyStatements } from '../attestation/formats.js';
import type { AttestationType, Statement } from '../attestation/statement.js';
import { WebAuthnError } from '../error.js';
import { describeAlgorithm, whyUnavailable } from '../parse/algorithms.js';
import { toBase64Url } from '../parse/bytes.js';
import { toCoseKey } from '../parse/cose.js';
import type { PublicKey } from '../parse/public-key.js';
import { type RegistrationResponse, readEnvelope, readRegistrationResponse } from '../parse/response.js';
import { quote } from '../parse/text.js';
import {
  type Checks,
  checkBackupFlags,
  checkChallenge,
  checkFrame,
  checkOrigin,
  checkRpId,
  checkSyncedKey,
  checkType,
  checkUserPresent,
  checkUserVerified,
  signedBytes,
} from './checks.js';
import type { CredentialRecord } from './credential.js';
import { type Expectations, type Expected, readExpected } from './expected.js';
import { checkExtensionOutputs, type ExtensionOutputs, readExtensionOutputs } from './extensions.js';
import type { Policy } from './policy.js';

/** What {@link verifyRegistration} expects. */
export interface ExpectedRegistration extends Expected {
  /** The instant at which certificates must be valid. Default: now. */
  now?: Date | undefined;
  /** The page asked with `mediation: 'conditional'`, so the key need not have been touched. */
  conditional?: boolean | undefined;
}

/** What the key proved about itself. */
export interface Attestation {
  format: string;
  type: AttestationType;
  /** True only for a certificate path that ends at one of your anchors. */
  trusted: boolean;
}

/** The result of {@link verifyRegistration}. */
export interface VerifiedRegistration {
  credential: CredentialRecord;
  userVerified: boolean;
  extensions: ExtensionOutputs;
  attestation: Attestation;
}

/** @internal A registration under examination. What several checks need is worked out once. */
export class Registration {
  #key: PublicKey | undefined;
  #statements: Statement[] | undefined;

  constructor(
    readonly response: RegistrationResponse,
    readonly expected: Expectations,
    readonly settings: { now: number; conditional: boolean },
  ) {}

  get key(): PublicKey {
    this.#key ??= toCoseKey(this.response.credential.cose).key;
    return this.#key;
  }

  get extensions(): ExtensionOutputs {
    return readExtensionOutputs(this.response.clientExtensions, this.response.authData.extensions);
  }

  verifyAttestation(): Statement[] {
    const { format, statement, authData, credential, clientDataHash } = this.response;
    this.#statements ??= verifyStatements(format, statement, {
      authData,
      credential,
      credentialKey: this.key,
      clientDataHash,
      signedBytes: signedBytes(authData, clientDataHash),
      now: this.settings.now,
    });
    return this.#statements;
  }
}

/** @internal WebAuthn §7.1. That the credential is new is for the store to say. */
export const REGISTRATION_CHECKS = {
  type: ({ response }) => checkType(response.clientData, 'webauthn.create'),
  challenge: ({ response, expected }) => checkChallenge(response.clientData, expected.challenge),
  origin: ({ response, expected }) => checkOrigin(response.clientData, expected.origins),
  frame: ({ response, expected }) => checkFrame(response.clientData, expected.topOrigins),
  'rp-id': ({ response, expected }) => checkRpId(response.authData, expected.rpId),
  'user-present': ({ response, settings }) => settings.conditional || checkUserPresent(response.authData.flags),
  'user-verified': ({ response, expected }) => checkUserVerified(response.authData.flags, expected.policy),
  'backup-flags': ({ response }) => checkBackupFlags(response.authData.flags),
  'synced-key': ({ response, expected }) => checkSyncedKey(response.authData.flags.backupEligible, expected.policy),
  attachment: ({ response, expected }) => checkAttachment(response.attachment, expected.policy),
  algorithm: ({ response, expected }) => checkAlgorithm(response.credential.algorithm, expected.policy),
  'public-key': ({ key }) => key.import(),
  format: ({ response, expected }) => checkFormat(response.format, expected.policy),
  attestation: (registration) => registration.verifyAttestation(),
  extensions: ({ extensions, expected: { policy } }) =>
    checkExtensionOutputs(policy.extensions ?? {}, extensions, policy.residentKey),
} satisfies Checks<Registration>;

/**
 * Verifies the browser's answer to `navigator.credentials.create()`, or throws a `WebAuthnError`.
 * It keeps no state: you spend the challenge, and you refuse a credential id that any user already has.
 *
 * @example
 * const { credential } = verifyRegistration(body, { rpId: 'example.org', origins: ['https://example.org'], challenge });
 */
export function verifyRegistration(response: unknown, expected: ExpectedRegistration): VerifiedRegistration {
  const expectations = readExpected(expected);
  const settings = { now: readInstant(expected.now), conditional: expected.conditional === true };
  return runRegistration(new Registration(readRegistrationResponse(readEnvelope(response)), expectations, settings));
}

/** @internal */
export function runRegistration(registration: Registration): VerifiedRegistration {
  for (const check of Object.values(REGISTRATION_CHECKS)) check(registration);

  const { id, format, credential, authData, transports } = registration.response;
  const { userVerified, backupEligible, backedUp } = authData.flags;
  return {
    credential: {
      id,
      publicKey: toBase64Url(credential.publicKey),
      algorithm: credential.algorithm,
      signCount: authData.signCount,
      transports,
      aaguid: credential.aaguid,
      backupEligible,
      backedUp,
      uvInitialized: userVerified,
    },
    userVerified,
    extensions: registration.extensions,
    attestation: { format, type: registration.verifyAttestation()[0]?.type ?? 'none', trusted: false },
  };
}

function readInstant(now: Date | undefined): number {
  if (now === undefined) return Date.now();
  if (!(now instanceof Date) || Number.isNaN(now.getTime())) throw new TypeError('now must be a valid Date');
  return now.getTime();
}

/** The browser's word is unsigned and optional; only metadata proves what kind of key it is. */
function checkAttachment(attachment: unknown, policy: Policy): void {
  const stated = attachment === 'platform' || attachment === 'cross-platform';
  if (stated && policy.attachment !== 'any' && attachment !== policy.attachment) {
    throw new WebAuthnError(
      'attachment-not-allowed',
      `the policy needs a ${policy.attachment} key, not a ${attachment} one`,
    );
  }
}

function checkAlgorithm(algorithm: number, { algorithms }: Policy): void {
  if (algorithms.includes(algorithm)) return;
  const allowed = algorithms.map(describeAlgorithm).join(', ');
  const notes = [algorithm, ...algorithms].map(whyUnavailable).filter(Boolean);
  throw new WebAuthnError(
    'algorithm-not-allowed',
    [`the key uses ${describeAlgorithm(algorithm)}, but the policy allows only ${allowed}`, ...notes].join('; '),
  );
}

function checkFormat(format: string, { formats }: Policy): void {
  if (formats === 'any' || formats.includes(format)) return;
  const allowed = `the policy accepts only ${formats.join(', ')}`;
  throw format === 'none'
    ? new WebAuthnError('attestation-withheld', `the browser or the person withheld the attestation, but ${allowed}`)
    : new WebAuthnError('format-not-allowed', `the attestation format is ${quote(format)}, but ${allowed}`);
}
