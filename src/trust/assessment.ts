// What the anchors and the metadata say of a key whose statements verified. Refusing it is in decision.ts.
import { KEY_DESCRIPTION } from '../attestation/android-key.js';
import type { Statement } from '../attestation/statement.js';
import { type Certificate, OID } from '../parse/certificate.js';
import { attempt } from './attempt.js';
import type { Entry, Model } from './entry.js';
import { validatePath } from './path.js';
import { ATTESTATION_KEY_COMPROMISE, type Device } from './status.js';
import type { TrustRules } from './trust.js';

/** A revocation or compromise that touches a key. */
export interface Alarm {
  status: string;
  description: string;
}

export interface Assessment {
  /** Why some statement has no path to an anchor. Absent where the attestation is trusted. */
  doubt: string | undefined;
  /** What the key claims to be: its AAGUID, or for U2F, which signs none, its certificate's key identifier. */
  modelId: string;
  model: Model | undefined;
  /** Whether the path ends at a root of the model's own entry, so that the entry is known to be about this key. */
  vouchedByEntry: boolean;
  alarms: Alarm[];
}

/** Certificates must be valid at enrolment, and status reports count up to now. */
interface Instants {
  enrolledAt: number;
  now: number;
}

export function assess(statements: readonly Statement[], aaguid: string, trust: TrustRules, at: Instants): Assessment {
  const parts = statements.map((statement) => assessStatement(statement, aaguid, trust, at));
  // In a compound statement, the weakest part decides.
  return {
    doubt: parts.find(({ doubt }) => doubt !== undefined)?.doubt,
    modelId: parts.find(({ modelId }) => modelId === aaguid)?.modelId ?? parts[0]?.modelId ?? aaguid,
    model: parts.find(({ model }) => model)?.model,
    vouchedByEntry: parts.every(({ vouchedByEntry }) => vouchedByEntry),
    alarms: parts.flatMap(({ alarms }) => alarms),
  };
}

/**
 * Every id under which metadata may list the key, the one that it claims first. The others only ever count against
 * it: a revoked key gains nothing by enrolling over U2F.
 */
export function modelIdsOf({ format, chain }: Statement, aaguid: string): string[] {
  if (!chain) return [aaguid];
  const [leaf] = chain;
  if (format !== 'fido-u2f') return [aaguid, leaf.keyIdentifier];
  const certified = attempt(() => leaf.aaguid);
  return typeof certified === 'string' ? [leaf.keyIdentifier, certified] : [leaf.keyIdentifier];
}

export function findAlarms(modelIds: readonly string[], device: Device, trust: TrustRules, now: number): Alarm[] {
  const { metadata } = trust;
  if (!metadata) return [];
  metadata.warnIfStale(now);
  const ofModel = modelIds
    .flatMap((id) => metadata.entries(id))
    .flatMap((entry) => {
      const status = entry.alarm(device, now);
      return status ? [{ status, description: entry.description }] : [];
    });
  // Whoever holds a leaked attestation key can claim to be another model, so every entry's leaks count.
  const leaks = metadata.withLeaks
    .filter((entry) => entry.leakedKeys(now).some((id) => modelIds.includes(id)))
    .map(({ description }) => ({ status: ATTESTATION_KEY_COMPROMISE, description }));
  return [...ofModel, ...leaks];
}

function assessStatement(statement: Statement, aaguid: string, trust: TrustRules, at: Instants): Assessment {
  const { enrolledAt, now } = at;
  const modelIds = modelIdsOf(statement, aaguid);
  const [modelId = aaguid] = modelIds;
  const entries = trust.metadata?.entries(modelId) ?? [];
  const { path = [], doubt, voucher } = findAnchor(statement, entries, trust.anchorsFor(modelId), enrolledAt);
  const device = deviceOf([...(statement.chain ?? []), ...path]);
  return {
    doubt,
    modelId,
    model: (voucher ?? entries[0])?.model(device, now),
    vouchedByEntry: voucher !== undefined,
    alarms: findAlarms(modelIds, device, trust, now),
  };
}

/** `voucher` is the entry at whose root the path ends. */
function findAnchor(
  { format, type, chain }: Statement,
  entries: readonly Entry[],
  ownRoots: readonly Certificate[],
  now: number,
): { path?: Certificate[]; doubt?: string; voucher?: Entry } {
  if (!chain) return { doubt: type === 'self' ? 'the key attested to itself' : 'the key gave no attestation' };
  // Any Android app can have such a certificate, with a subject of its choice, and sign what it likes with the key.
  if (format !== 'android-key' && chain[0].extensions.has(KEY_DESCRIPTION)) {
    return { doubt: `an Android app's certificate cannot vouch for a ${format} statement` };
  }

  let entryDoubt: string | undefined;
  for (const entry of entries) {
    const path = attempt(() => validatePath(chain, entry.roots, now));
    if (Array.isArray(path)) return { path, voucher: entry };
    entryDoubt ??= path.message;
  }
  if (entryDoubt && ownRoots.length === 0) return { doubt: entryDoubt };
  const path = attempt(() => validatePath(chain, ownRoots, now));
  return Array.isArray(path) ? { path } : { doubt: path.message };
}

function deviceOf(certificates: readonly Certificate[]): Device {
  const firmware = attempt(() => certificates[0]?.extension(OID.firmwareVersion)?.integer());
  return { firmware: typeof firmware === 'number' ? firmware : undefined, certificates };
}
