// What a metadata entry's status reports mean for one key.
import type { Certificate } from '../parse/certificate.js';
import { readCertificateFile } from '../parse/certificate-file.js';
import { isObject, stringsOf } from '../parse/json.js';
import { printable } from '../parse/text.js';
import { attempt } from './attempt.js';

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
  /** The batch or CA certificate whose key has leaked, where the report names one that can be read. */
  leaked: Leaked | undefined;
}

interface Leaked {
  keyIdentifier: string;
  /** The name under which it issues, if it is a CA. */
  issuerId: string | undefined;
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
    .flatMap(({ status, effectiveDate, authenticatorVersion, batchCertificate, certificate }): StatusReport[] => {
      if (typeof status !== 'string') return [];
      const since = (typeof effectiveDate === 'string' && Date.parse(effectiveDate)) || 0;
      // Read as a version, a placeholder of 0 would spare every key that states its firmware.
      const firmware = (typeof authenticatorVersion === 'number' && authenticatorVersion) || undefined;
      const named = status === ATTESTATION_KEY_COMPROMISE ? stringsOf([batchCertificate, certificate]) : [];
      return [{ status: printable(status), since, firmware, leaked: named.map(readLeaked).find(Boolean) }];
    })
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
  const { leaked } = report;
  if (leaked) return certificates.length > 0 && !certificates.some((certificate) => isUnder(leaked, certificate));
  return firmware !== undefined && report.firmware !== undefined && firmware > report.firmware;
}

function isUnder(leaked: Leaked, certificate: Certificate): boolean {
  return certificate.issuer.id === leaked.issuerId || attempt(() => certificate.keyIdentifier) === leaked.keyIdentifier;
}

function readLeaked(text: string): Leaked | undefined {
  const leaked = attempt(() =>
    readCertificateFile(text).map(({ keyIdentifier, isCa, subject }) => ({
      keyIdentifier,
      issuerId: isCa ? subject.id : undefined,
    })),
  );
  return Array.isArray(leaked) ? leaked[0] : undefined;
}
