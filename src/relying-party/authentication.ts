import { randomBytes } from 'node:crypto';
import { WebAuthnError } from '../error.js';
import type { PublicKeyCredentialRequestOptionsJSON } from '../parse/json-forms.js';
import { type AuthenticationResponse, readAuthenticationResponse, readEnvelope } from '../parse/response.js';
import { quote } from '../parse/text.js';
import {
  type ExpectedAuthentication,
  findWrongHandle,
  readKnown,
  runAuthentication,
  type VerifiedAuthentication,
} from '../verify/authentication.js';
import type { Expectations } from '../verify/expected.js';
import type { Challenges } from './challenges.js';
import { checkUserId, listCredentials } from './credentials.js';
import { DECOY_PUBLIC_KEY, decoyKeys } from './decoys.js';
import { commitChange, reportingRefusal } from './events.js';
import { requestOptions } from './options.js';
import { checkCeremonyExtensions, type FinishOptions, type StartOptions } from './registration.js';
import type { Settings } from './settings.js';
import { checkMaySignIn } from './standing.js';
import type { Store, StoredCredential } from './store.js';
import { fingerprint } from './tokens.js';

/** What `startAuthentication` takes. With neither `userId` nor `name`, any resident key may answer. */
export interface StartAuthenticationOptions extends StartOptions {
  /** Whose keys may answer. */
  userId?: string | null | undefined;
  /**
   * The name that was typed, in the one form that you look names up by. Give it whether or not you found a `userId`:
   * where there is none, or the user has no keys, it selects decoy credentials, and nobody can sign in.
   */
  name?: string | undefined;
}

/** What `finishAuthentication` takes. */
export type FinishAuthenticationOptions = FinishOptions & Pick<ExpectedAuthentication, 'otherFactorChecked'>;

/** The result of `finishAuthentication`. The new counter is stored. */
export interface FinishedAuthentication extends VerifiedAuthentication<StoredCredential> {
  userId: string;
}

/** @internal */
export async function startAuthentication(
  settings: Settings,
  challenges: Challenges,
  { userId: found, name, binding, extensions }: StartAuthenticationOptions,
): Promise<PublicKeyCredentialRequestOptionsJSON> {
  checkCeremonyExtensions(extensions);
  // With a name, null is a lookup that found nobody. Alone it is a mistake, and must not let just anyone answer.
  const userId = found === null && name !== undefined ? undefined : found;
  if (userId === undefined && name === undefined) {
    const challenge = await challenges.issue('authentication', binding, {});
    return requestOptions(settings, { challenge, keys: [], extensions });
  }
  if (userId !== undefined) checkUserId(userId, 'userId');

  // A known and an unknown name take the same steps, so that they take about the same time.
  const real = await listCredentials(settings, userId ?? '');
  const decoys = decoyKeys(
    await settings.decoySecret(),
    name === undefined ? `id ${userId}` : `name ${name}`,
    settings.policy,
  );
  const allowed = real.map(({ id }) => fingerprint(id));
  const challenge = await challenges.issue('authentication', binding, { userId, allowed });
  return requestOptions(settings, { challenge, keys: real.length > 0 ? real : decoys, extensions });
}

/** @internal */
export function finishAuthentication(
  settings: Settings,
  challenges: Challenges,
  response: unknown,
  options: FinishAuthenticationOptions,
): Promise<FinishedAuthentication> {
  return reportingRefusal(settings, 'authentication', options.context, async (attempt) => {
    const envelope = readEnvelope(response);
    const { notes, expected } = await challenges.spend(
      'authentication',
      options.binding,
      envelope.clientData.challenge,
    );
    attempt.userId = notes.userId;

    const parsed = readAuthenticationResponse(envelope);
    attempt.credentialId = parsed.id;
    const stored = await settings.store.findCredential(parsed.id);
    if (stored?.rpId !== settings.id) return refuseAsDecoy(parsed, expected, unknownCredential(parsed.id));
    if (!notes.allowed) attempt.userId = stored.userId;
    const mismatch = findMismatch(parsed, stored, notes);
    if (mismatch) return refuseAsDecoy(parsed, expected, mismatch);

    const known = readKnown(stored, stored.userHandle || undefined);
    const verified = runAuthentication({ response: parsed, expected, known }, stored, options);

    const { userId, id } = stored;
    const now = settings.now();
    const trust = settings.trust();
    if (trust?.metadata) await checkMaySignIn(settings.store, stored, trust, now);
    const credential = { ...verified.credential, lastUsedAt: now };
    const change = { type: 'signed-in', at: new Date(now), userId, credentialId: id } as const;
    await commitChange(settings, change, options, (store) => recordUse(store, credential));
    return { ...verified, userId, credential };
  });
}

/** Whether this key may answer this challenge: the steps of WebAuthn §7.2 that identify the user. */
function findMismatch(
  { id, userHandle }: AuthenticationResponse,
  stored: StoredCredential,
  { userId, allowed }: { userId?: string | undefined; allowed?: string[] },
): WebAuthnError | undefined {
  if (allowed && stored.userId !== userId) {
    return new WebAuthnError('wrong-user', 'the credential belongs to another user than the one named');
  }
  if (allowed && !allowed.includes(fingerprint(id))) {
    return new WebAuthnError('unknown-credential', `credential ${quote(id)} was not in allowCredentials`);
  }
  if (!allowed && userHandle === undefined) {
    return new WebAuthnError('wrong-user', 'a sign-in without a name needs a user handle, but the response has none');
  }
  return findWrongHandle(userHandle, stored.userHandle || undefined);
}

/**
 * Runs the checks that a known key would meet before refusing. Otherwise a response with some other fault, such as a
 * wrong origin, would get one answer for a real key and another for a decoy.
 */
function refuseAsDecoy(response: AuthenticationResponse, expected: Expectations, refusal: WebAuthnError): never {
  const decoy = { id: response.id, publicKey: DECOY_PUBLIC_KEY, signCount: 0 };
  // The decoy's private key is no secret, so its signature is checked over bytes that nobody can have signed.
  const unsigned = { ...response, clientDataHash: randomBytes(32) };
  try {
    runAuthentication({ response: unsigned, expected, known: readKnown(decoy, undefined) }, decoy);
  } catch (error) {
    if (!(error instanceof WebAuthnError) || error.code !== 'bad-signature') throw error;
  }
  throw refusal;
}

async function recordUse(store: Store, credential: StoredCredential & { lastUsedAt: number }): Promise<void> {
  const { userId, id, signCount, backupEligible, backedUp, uvInitialized, lastUsedAt } = credential;
  const outcome = await store.recordUse(userId, id, { signCount, backupEligible, backedUp, uvInitialized, lastUsedAt });
  if (outcome === 'regressed') {
    throw new WebAuthnError(
      'counter-regressed',
      `another sign-in has already reached counter ${signCount}: a cloned key?`,
    );
  }
  if (outcome !== 'recorded') throw unknownCredential(id);
}

function unknownCredential(id: string): WebAuthnError {
  return new WebAuthnError('unknown-credential', `credential ${quote(id)} is not registered`);
}
