import { WebAuthnError } from '../error.js';

/** The result, or the refusal as a value. */
export function attempt<T>(work: () => T): T | WebAuthnError {
  try {
    return work();
  } catch (error) {
    if (error instanceof WebAuthnError) return error;
    throw error;
  }
}
