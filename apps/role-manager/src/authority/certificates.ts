import { createPublicKey, generateKeyPair, randomBytes, sign } from 'node:crypto';
import { promisify } from 'node:util';
import { LINK_SERVER_NAME, NearproofError } from '@nearproof/protocol';
import forge from 'node-forge';

const { asn1, pki } = forge;
const YEAR_MS = 365 * 86_400_000;
const BACKDATE_MS = 3_600_000;
const AUTHORITY_YEARS = 20;
const CLIENT_YEARS = 2;

/** Positions in the sequences of RFC 5280, section 4.1. */
const TBS = 0;
const SIGNATURE = 2;
const SUBJECT_PUBLIC_KEY_INFO = 6;

export interface Certified {
  certificate: string;
  privateKey: string;
}

export type Holder = 'role-manager' | 'resource-manager' | 'device';

/** The authority's own key is RSA, because that is the only kind of certificate that node-forge can read back. */
export async function createAuthority(now: number): Promise<Certified> {
  const keys = await promisify(generateKeyPair)('rsa', { modulusLength: 3072 });
  const privateKey = keys.privateKey.export({ type: 'pkcs8', format: 'pem' }).toString();
  const publicKey = keys.publicKey.export({ type: 'spki', format: 'pem' }).toString();
  const certificate = draft(now, AUTHORITY_YEARS, 'authority', `Nearproof ${randomBytes(8).toString('hex')}`);
  certificate.publicKey = pki.publicKeyFromPem(publicKey);
  certificate.setIssuer(certificate.subject.attributes);
  certificate.setExtensions([
    { name: 'basicConstraints', cA: true, pathLenConstraint: 0, critical: true },
    { name: 'keyUsage', keyCertSign: true, critical: true },
  ]);
  return { certificate: signed(certificate, publicKey, privateKey), privateKey };
}

/** Certifies a P-256 key. Only the Role Manager's own certificate can act as a server. */
export function issueCertificate(
  authority: Certified,
  holder: Holder,
  id: string,
  publicKey: string,
  now: number,
): string {
  checkPublicKey(publicKey);
  const issuer = pki.certificateFromPem(authority.certificate);
  const isServer = holder === 'role-manager';
  const certificate = draft(now, isServer ? AUTHORITY_YEARS : CLIENT_YEARS, holder, id);
  certificate.publicKey = issuer.publicKey;
  certificate.setIssuer(issuer.subject.attributes);
  certificate.setExtensions([
    { name: 'basicConstraints', cA: false, critical: true },
    { name: 'keyUsage', digitalSignature: true, critical: true },
    { name: 'extKeyUsage', serverAuth: isServer, clientAuth: !isServer },
    ...(isServer ? [{ name: 'subjectAltName', altNames: [{ type: 2, value: LINK_SERVER_NAME }] }] : []),
  ]);
  return signed(certificate, publicKey, authority.privateKey);
}

function checkPublicKey(pem: string): void {
  try {
    if (pem.includes('PUBLIC KEY') && createPublicKey(pem).asymmetricKeyDetails?.namedCurve === 'prime256v1')
      return;
  } catch {
    // Reported below, in the same words as a key of another kind.
  }
  throw new NearproofError('invalid_request', 'publicKey: must be a P-256 public key in PEM');
}

function draft(now: number, years: number, unit: string, commonName: string): forge.pki.Certificate {
  const certificate = pki.createCertificate();
  certificate.serialNumber = `01${randomBytes(15).toString('hex')}`;
  certificate.validity = {
    notBefore: new Date(now - BACKDATE_MS),
    notAfter: new Date(now + years * YEAR_MS),
  };
  // The name is a label: a caller is known by its certificate's fingerprint.
  const label = commonName.replace(/[^A-Za-z0-9 .-]/g, '-').slice(0, 64);
  certificate.setSubject([
    { shortName: 'OU', value: unit },
    { shortName: 'CN', value: label },
  ]);
  return certificate;
}

/** node-forge lays the certificate out, with a stand-in for any key that is not RSA. node:crypto signs it. */
function signed(certificate: forge.pki.Certificate, publicKey: string, authorityKey: string): string {
  certificate.signatureOid = certificate.siginfo.algorithmOid = pki.oids.sha256WithRSAEncryption ?? '';
  certificate.signature = '';
  const whole = pki.certificateToAsn1(certificate);
  const parts = whole.value as forge.asn1.Asn1[];
  const tbs = parts[TBS] as forge.asn1.Asn1;
  const spki = createPublicKey(publicKey).export({ type: 'spki', format: 'der' });
  (tbs.value as forge.asn1.Asn1[])[SUBJECT_PUBLIC_KEY_INFO] = asn1.fromDer(spki.toString('binary'));
  const signature = sign('sha256', Buffer.from(asn1.toDer(tbs).getBytes(), 'binary'), authorityKey);
  parts[SIGNATURE] = asn1.create(
    asn1.Class.UNIVERSAL,
    asn1.Type.BITSTRING,
    false,
    `\0${signature.toString('binary')}`,
  );
  return forge.pem.encode({ type: 'CERTIFICATE', body: asn1.toDer(whole).getBytes() });
}
