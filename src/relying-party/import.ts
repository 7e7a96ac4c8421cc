import { asBuffer, fromBase64, isUuid, toBase64Url } from '../parse/bytes.js';
import { readCborMap } from '../parse/cbor.js';
import { coseAlgorithmId, toCoseKey } from '../parse/cose.js';
import { readInstant } from '../parse/instant.js';
import { readCredentialId, readTransports } from '../parse/response.js';
import { quote } from '../parse/text.js';
import { checkSyncedKey } from '../verify/checks.js';
import { addCredential, checkUserId } from './credentials.js';
import { cleanName } from './names.js';
import type { Settings } from './settings.js';
import type { StoredCredential } from './store.js';

const NO_AAGUID = '00000000-0000-0000-0000-000000000000';

/** A key that was enrolled through another library. Binary values are bytes, or base64url. */
export interface ImportedCredential {
  userId: string;
  /** The `user.id` that the key was given; or null if you did not keep it, and the credential id alone finds the owner. */
  userHandle: string | Uint8Array | null;
  id: string | Uint8Array;
  /** A COSE key. */
  publicKey: string | Uint8Array;
  signCount: number;
  transports?: readonly string[] | null | undefined;
  aaguid?: string | undefined;
  backupEligible?: boolean | undefined;
  backedUp?: boolean | undefined;
  uvInitialized?: boolean | undefined;
  label?: string | undefined;
  createdAt?: Date | undefined;
}

/** @internal */
export async function importCredential(settings: Settings, imported: ImportedCredential): Promise<StoredCredential> {
  const { userId, userHandle, signCount, aaguid = NO_AAGUID, label, createdAt } = imported;
  checkUserId(userId, 'userId');
  if (!Number.isInteger(signCount) || signCount < 0 || signCount >= 2 ** 32) {
    throw new TypeError(`signCount must be a number from 0 to 2³² − 1, but is ${quote(signCount)}`);
  }
  if (!isUuid(aaguid)) throw new TypeError(`aaguid must be a UUID, but is ${quote(aaguid)}`);
  if (userHandle === undefined) throw new TypeError('give the userHandle, or null if you did not keep it');

  const publicKey = bytesOf(imported.publicKey, 'publicKey');
  const cose = readCborMap(publicKey, 'the public key');
  toCoseKey(cose).key.validate();
  const backedUp = Boolean(imported.backedUp);
  const backupEligible = backedUp || Boolean(imported.backupEligible);
  // Better to hear of it now than from a person who cannot sign in.
  checkSyncedKey(backupEligible, settings.policy);

  const credential: StoredCredential = {
    id: readCredentialId(toBase64Url(bytesOf(imported.id, 'id'))),
    rpId: settings.id,
    userId,
    userHandle: toBase64Url(bytesOf(userHandle ?? '', 'userHandle')),
    publicKey: toBase64Url(publicKey),
    algorithm: coseAlgorithmId(cose),
    signCount,
    transports: readTransports(imported.transports),
    aaguid: aaguid.toLowerCase(),
    backupEligible,
    backedUp,
    uvInitialized: Boolean(imported.uvInitialized),
    label: label ? cleanName(label, 'the label') : '',
    createdAt: createdAt === undefined ? settings.now() : readInstant(createdAt, 'createdAt'),
    lastUsedAt: null,
    attestation: { format: 'none', type: 'none', trusted: false, modelIds: [aaguid.toLowerCase()] },
  };
  await addCredential(settings.store, credential);
  return credential;
}

function bytesOf(value: string | Uint8Array, what: string): ReturnType<typeof asBuffer> {
  return value instanceof Uint8Array ? asBuffer(value) : fromBase64(value, what);
}
