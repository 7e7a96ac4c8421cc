import type { StoredCredential } from '../relying-party/store.js';
import type { CredentialJSON } from './json.js';

/** What may be shown of a key. */
export function describeCredential(credential: StoredCredential, model: CredentialJSON['model']): CredentialJSON {
  const { id, label, aaguid, transports, backedUp, createdAt, lastUsedAt } = credential;
  const { format, type, trusted } = credential.attestation;
  return {
    id,
    label,
    aaguid,
    transports,
    backedUp,
    attestation: { format, type, trusted },
    ...(model && { model: { description: model.description, icon: model.icon } }),
    createdAt: new Date(createdAt).toISOString(),
    lastUsedAt: lastUsedAt === null ? null : new Date(lastUsedAt).toISOString(),
  };
}
