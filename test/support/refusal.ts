import { WebAuthnError } from '../../src/error.js';

function describe(error) {
  if (error instanceof WebAuthnError) return `${error.code}: ${error.message}`;
  throw error;
}

/** "code: message" of the `WebAuthnError` that `work` throws, or "accepted". Any other error fails the test. */
export function refusal(work) {
  try {
    work();
    return 'accepted';
  } catch (error) {
    return describe(error);
  }
}

/** The same, for a promise. */
export const rejection = (promise) => promise.then(() => 'accepted', describe);
