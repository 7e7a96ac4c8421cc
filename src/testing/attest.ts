import type { Buffer } from 'node:buffer';
import { randomUUID } from 'node:crypto';
import { aaguidExtension, BATCH_SUBJECT, batchCertificate, createTestCa, issueBatchCertificate } from './ca.js';
import { otherBytes } from './ceremony.js';
import type { Device, HeldCredential } from './device.js';
import type { RegistrationFault } from './faults.js';
import { algorithmById, signWith } from './key-pair.js';
import type { CertificateInput, Issued } from './x509.js';

const ES256 = -7;
const ES384 = -35;

/** The format and statement of a registration. A fault brings along the kind of statement that can have it. */
export function attest(
  device: Device,
  credential: HeldCredential,
  signed: Buffer,
  { conveyance, fault }: { conveyance: string | undefined; fault: RegistrationFault | undefined },
): { format: string; statement: object } {
  if (fault === 'format-not-allowed') return { format: 'imaginary', statement: {} };
  if (fault === 'attestation-withheld') return { format: 'none', statement: {} };
  if (fault === 'none-with-statement') return { format: 'none', statement: { alg: ES256 } };

  const kind = device.attestation ?? (conveyance === 'none' ? 'none' : 'packed');
  const faulty = faultyCertificate(device, fault);
  const needsCertificate = faulty !== undefined || fault === 'certificate-missing';
  const needsSignature = needsCertificate || fault === 'bad-attestation' || fault === 'attestation-wrong-algorithm';
  if (kind === 'none' && !needsSignature) return { format: 'none', statement: {} };

  const isSelf = kind === 'self' && !needsCertificate;
  const certificate = isSelf ? undefined : (faulty ?? batchCertificate(device.ca(), device.aaguid));
  const { keyPair, algorithm } = certificate ? { keyPair: certificate.keyPair, algorithm: ES256 } : credential;
  const otherAlgorithm = algorithm === ES384 ? ES256 : ES384;
  const statement = {
    alg: fault === 'attestation-wrong-algorithm' ? otherAlgorithm : algorithm,
    sig: signWith(keyPair, algorithmById(algorithm), fault === 'bad-attestation' ? otherBytes(signed) : signed),
    ...(certificate && { x5c: fault === 'certificate-missing' ? [] : [certificate.der] }),
  };
  return { format: 'packed', statement };
}

function faultyCertificate({ ca, aaguid }: Device, fault: RegistrationFault | undefined): Issued | undefined {
  const issue = (changes: Partial<CertificateInput>): Issued => issueBatchCertificate(ca(), aaguid, changes);
  switch (fault) {
    case 'untrusted-attestation':
      return batchCertificate(createTestCa({ name: 'Imaginary Stranger Root' }), aaguid);
    case 'certificate-wrong-version':
      return issue({ version: 1, ca: undefined, extensions: [] });
    case 'certificate-wrong-subject':
      return issue({ subject: { ...BATCH_SUBJECT, OU: 'Sales' } });
    case 'certificate-is-ca':
      return issue({ ca: true });
    case 'certificate-wrong-aaguid':
      return issue({ extensions: [aaguidExtension(randomUUID())] });
    case 'certificate-critical-aaguid':
      return issue({ extensions: [aaguidExtension(aaguid, true)] });
    default:
      return undefined;
  }
}
