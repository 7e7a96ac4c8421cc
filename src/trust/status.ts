// What a metadata entry's status reports mean for one key.
import { WebAuthnError } from '../error.js';
import { fromBase64 } from '../parse/bytes.js';
import { Certificate } from '../parse/certificate.js';
import { isObject } from '../parse/json.js';

/** @internal From the lowest to the highest. */
export const CERTIFICATIONS = ['certified', 'L1', 'L1plus', 'L2', 'L2plus', 'L3', 'L3plus'] as const;

/** A FIDO certification level. `certified` is the older, functional certification, which ranks below `L1`. */
export type Certification = 'certified' | 'L1' | 'L1plus' | 'L2' | 'L2plus' | 'L3' | 'L3plus';

/** @internal */
export const REVOKED = 'REVOKED';
/** @internal */
export const ATTESTATION_KEY_COMPROMISE = 'ATTESTATION_KEY_COMPROMISE';

/** The gravest first. */
const ALARMS: readonly string[] = [
  REVOKED,
  'USER_KEY_REMOTE_COMPROMISE',
  'USER_VERIFICATION_BYPASS',
  'USER_KEY_PHYSICAL_COMPROMISE',
  ATTESTATION_KEY_COMPROMISE,
];

const LEVELS: ReadonlyMap<string, Certification> = new Map(
  CERTIFICATIONS.map((level) => [level === 'certified' ? 'FIDO_CERTIFIED' : `FIDO_CERTIFIED_${level}`, level]),
);

/** @internal */
export interface StatusReport {
  status: string;
  /** 0 where the report has no date that can be read. */
  since: number;
  firmware: number | undefined;
  /** The batch or CA certificate that it concerns, in base64. */
  certificate: string | undefined;
}

/** @internal What an attestation shows of the key that made it. */
export interface Device {
  firmware: number | undefined;
  /** Empty where it showed none. */
  certificates: readonly Certificate[];
}

/** @internal */
export const UNKNOWN_DEVICE: Device = { firmware: undefined, certificates: [] };

/** @internal Oldest first. Within a day, a level comes after the plain certification that FIDO lists beside it. */
export function readStatusReports(reports: unknown): StatusReport[] {
  const rank = ({ status }: StatusReport): number => rankOf(LEVELS.get(status));
  return (Array.isArray(reports) ? reports.filter(isObject) : [])
    .map(({ status, effectiveDate, authenticatorVersion, batchCertificate, certificate }) => ({
      status: String(status),
      since: Date.parse(String(effectiveDate)) || 0,
      firmware: typeof authenticatorVersion === 'number' ? authenticatorVersion : undefined,
      certificate: [batchCertificate, certificate].find((value): value is string => typeof value === 'string'),
    }))
    .sort((a, b) => a.since - b.since || rank(a) - rank(b));
}

/** @internal −1 for no certification. */
export function rankOf(level: Certification | undefined): number {
  return (CERTIFICATIONS as readonly unknown[]).indexOf(level);
}

/** @internal The latest word on certification. A certificate covers the firmware that it names, and later ones. */
export function certificationOf(reports: readonly StatusReport[], { firmware }: Device): Certification | undefined {
  const latest = reports.findLast((report) =>
    LEVELS.has(report.status)
      ? firmware === undefined || firmware >= (report.firmware ?? 0)
      : report.status === 'NOT_FIDO_CERTIFIED' || report.status === REVOKED,
  );
  return latest && LEVELS.get(latest.status);
}

/** @internal The gravest revocation or compromise that touches this key. Nothing that came later erases one. */
export function findAlarm(reports: readonly StatusReport[], device: Device): string | undefined {
  return ALARMS.find((alarm) => reports.some((report) => report.status === alarm && !spares(report, device)));
}

/** Only proof spares a key: newer firmware than the report names, or another batch. */
function spares(report: StatusReport, { firmware, certificates }: Device): boolean {
  if (report.status === REVOKED) return false;
  if (report.status === ATTESTATION_KEY_COMPROMISE && report.certificate !== undefined) {
    return certificates.length > 0 && isOtherBatch(report.certificate, certificates);
  }
  return firmware !== undefined && report.firmware !== undefined && firmware > report.firmware;
}

function isOtherBatch(base64: string, certificates: readonly Certificate[]): boolean {
  try {
    const named = new Certificate(fromBase64(base64.replace(/\s/g, ''), 'the certificate'));
    return !certificates.some(
      ({ keyIdentifier, issuer }) =>
        keyIdentifier === named.keyIdentifier || (named.isCa && issuer.id === named.subject.id),
    );
  } catch (error) {
    if (!(error instanceof WebAuthnError)) throw error;
    return false;
  }
}
