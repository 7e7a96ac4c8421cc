import type { Store, StoredChallenge, StoredCredential } from '../../relying-party/store.js';
import { randomId } from '../ceremony.js';

/** The stores under test, which all reach the same data. */
export interface Stores {
  store: Store;
  /** Starts many attempts at once, spread over the stores, and returns what each gave. */
  race<T>(attempt: (store: Store, index: number) => Promise<T>, count: number): Promise<T[]>;
}

/** Checks by the rule that each states. */
export type Rules = Readonly<Record<string, (stores: Stores) => Promise<void>>>;

export function storesOf(store: Store, others: readonly Store[]): Stores {
  const all = [store, ...others];
  return {
    store,
    race: (attempt, count) =>
      Promise.all(Array.from({ length: count }, (_, index) => attempt(all[index % all.length] as Store, index))),
  };
}

/** How many times each outcome came. */
export function tally(outcomes: readonly unknown[]): Record<string, number> {
  const counts: Record<string, number> = {};
  for (const outcome of outcomes) counts[String(outcome)] = (counts[String(outcome)] ?? 0) + 1;
  return counts;
}

// Every id is random, so the checks need no empty store and can run side by side.

export function newUserId(): string {
  return `contract-${randomId(12)}`;
}

export function newChallenge(changes: Partial<StoredChallenge> = {}): StoredChallenge {
  return { challenge: randomId(32), expiresAt: Date.now() + 300_000, state: '{"note":"Núñez 鍵 🔑"}', ...changes };
}

export function newCredential(changes: Partial<StoredCredential> = {}): StoredCredential {
  return {
    id: randomId(32),
    rpId: 'contract.example',
    userId: newUserId(),
    userHandle: randomId(32),
    publicKey: randomId(77),
    algorithm: -7,
    signCount: 0,
    transports: ['nfc', 'usb'],
    aaguid: '7e577e57-7e57-7e57-7e57-7e577e577e57',
    backupEligible: false,
    backedUp: false,
    uvInitialized: true,
    label: '',
    createdAt: Date.now(),
    lastUsedAt: null,
    attestation: { format: 'packed', type: 'basic', trusted: true, modelIds: ['one', 'two'] },
    ...changes,
  };
}

/** Stores a new credential. */
export async function added(store: Store, changes: Partial<StoredCredential> = {}): Promise<StoredCredential> {
  const credential = newCredential(changes);
  const outcome = await store.addCredential(credential, { limit: 32 });
  if (outcome !== 'added') throw new Error(`addCredential must answer "added" for a new key, not "${outcome}"`);
  return credential;
}

export function useAt(signCount: number): Parameters<Store['recordUse']>[2] {
  return { signCount, backupEligible: false, backedUp: false, uvInitialized: true, lastUsedAt: Date.now() };
}
