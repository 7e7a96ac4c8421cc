// What the anchors and the metadata say of a key whose statements verified. Refusing it is in decision.ts.
import type { Statement } from '../attestation/statement.js';
import { WebAuthnError } from '../error.js';
import { type Certificate, OID } from '../parse/certificate.js';
import type { Entry, Model } from './entry.js';
import { validatePath } from './path.js';
import type { Device } from './status.js';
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
  trust.metadata?.warnIfStale(at.now);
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
  return modelIds
    .flatMap((id) => trust.metadata?.entries(id) ?? [])
    .flatMap((entry) => {
      const status = entry.alarm(device, now);
      return status ? [{ status, description: entry.description }] : [];
    });
}

function assessStatement(statement: Statement, aaguid: string, trust: TrustRules, at: Instants): Assessment {
  const { enrolledAt, now } = at;
  const modelIds = modelIdsOf(statement, aaguid);
  const [modelId = aaguid] = modelIds;
  const entry: Entry | undefined = trust.metadata?.entries(modelId)[0];
  const { path, doubt, vouchedByEntry } = findAnchor(statement, entry?.roots, trust.anchorsFor(modelId), enrolledAt);
  const device = deviceOf([...(statement.chain ?? []), ...path]);
  return {
    doubt,
    modelId,
    model: entry?.model(device, now),
    vouchedByEntry,
    alarms: findAlarms(modelIds, device, trust, now),
  };
}

function findAnchor(
  { type, chain }: Statement,
  entryRoots: readonly Certificate[] | undefined,
  ownRoots: readonly Certificate[],
  now: number,
): { path: Certificate[]; doubt?: string; vouchedByEntry: boolean } {
  const failed = (doubt: string): ReturnType<typeof findAnchor> => ({ path: [], doubt, vouchedByEntry: false });
  if (!chain) return failed(type === 'self' ? 'the key attested to itself' : 'the key gave no attestation');

  const viaEntry = entryRoots && attempt(() => validatePath(chain, entryRoots, now));
  if (Array.isArray(viaEntry)) return { path: viaEntry, vouchedByEntry: true };
  if (viaEntry && ownRoots.length === 0) return failed(viaEntry.message);
  const viaOwn = attempt(() => validatePath(chain, ownRoots, now));
  return Array.isArray(viaOwn) ? { path: viaOwn, vouchedByEntry: false } : failed(viaOwn.message);
}

function deviceOf(certificates: readonly Certificate[]): Device {
  const firmware = attempt(() => certificates[0]?.extension(OID.firmwareVersion)?.integer());
  return { firmware: typeof firmware === 'number' ? firmware : undefined, certificates };
}

/** The result, or the refusal as a value. */
function attempt<T>(work: () => T): T | WebAuthnError {
  try {
    return work();
  } catch (error) {
    if (error instanceof WebAuthnError) return error;
    throw error;
  }
}
