/** Why a response was refused. Codes are stable: branch on them, never on messages. */
export type WebAuthnErrorCode =
  | 'malformed'
  | 'too-large'
  | 'wrong-type'
  | 'wrong-challenge'
  | 'wrong-origin'
  | 'wrong-rp-id'
  | 'user-not-present'
  | 'user-not-verified'
  | 'bad-signature'
  | 'counter-regressed'
  | 'algorithm-not-allowed'
  | 'attachment-not-allowed'
  | 'format-not-allowed'
  | 'attestation-withheld'
  | 'synced-key-not-allowed'
  | 'model-not-allowed'
  | 'extension-not-met'
  | 'bad-attestation'
  | 'untrusted-attestation'
  | 'revoked-authenticator'
  | 'bad-metadata'
  | 'unknown-challenge'
  | 'credential-exists'
  | 'unknown-credential'
  | 'wrong-user'
  | 'too-many-credentials'
  | 'last-credential';

/**
 * The only thing thrown because of what a response holds. A mistake in your own configuration is a `TypeError`.
 *
 * @example
 * if (error instanceof WebAuthnError && error.code === 'counter-regressed') reportSuspectedClone();
 */
export class WebAuthnError extends Error {
  override readonly name = 'WebAuthnError';
  readonly code: WebAuthnErrorCode;

  constructor(code: WebAuthnErrorCode, message: string, options?: { cause?: unknown }) {
    super(message, options);
    this.code = code;
  }
}

/** @internal The message of anything thrown. */
export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

/** @internal Runs `work`, and gives any refusal in it the code and subject of the larger thing being read. */
export function failingAs<T>(code: WebAuthnErrorCode, subject: string, work: () => T): T {
  try {
    return work();
  } catch (cause) {
    if (!(cause instanceof WebAuthnError) || cause.code === 'too-large') throw cause;
    throw new WebAuthnError(code, `${subject}: ${cause.message}`, { cause });
  }
}
