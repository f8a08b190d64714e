import { createPublicKey, randomBytes, sign, X509Certificate } from 'node:crypto';
import { newKeyPair } from '@nearproof/platform';
import { LINK_SERVER_NAME, NearproofError } from '@nearproof/protocol';
import forge from 'node-forge';

const { asn1, pki } = forge;
const YEAR_MS = 365 * 86_400_000;
const BACKDATE_MS = 3_600_000;
const AUTHORITY_YEARS = 20;
const CLIENT_YEARS = 2;

const ECDSA_WITH_SHA256 = '1.2.840.10045.4.3.2';
const SHA256_WITH_RSA = '1.2.840.113549.1.1.11';

/** Positions in a TBSCertificate (RFC 5280, section 4.1). */
const [SIGNATURE, ISSUER, SUBJECT, SUBJECT_PUBLIC_KEY_INFO] = [2, 3, 5, 6];

export interface Certified {
  certificate: string;
  privateKey: string;
}

export type Holder = 'role-manager' | 'resource-manager' | 'device';

export function createAuthority(now: number): Certified {
  const { publicKey, privateKey } = newKeyPair();
  const certificate = draft(now, AUTHORITY_YEARS, 'authority', `Nearproof ${randomBytes(8).toString('hex')}`);
  certificate.setExtensions([
    { name: 'basicConstraints', cA: true, pathLenConstraint: 0, critical: true },
    { name: 'keyUsage', keyCertSign: true, critical: true },
  ]);
  return { certificate: signed(certificate, publicKey, { privateKey }), privateKey };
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
  const isServer = holder === 'role-manager';
  const certificate = draft(now, isServer ? AUTHORITY_YEARS : CLIENT_YEARS, holder, id);
  certificate.setExtensions([
    { name: 'basicConstraints', cA: false, critical: true },
    { name: 'keyUsage', digitalSignature: true, critical: true },
    { name: 'extKeyUsage', serverAuth: isServer, clientAuth: !isServer },
    ...(isServer ? [{ name: 'subjectAltName', altNames: [{ type: 2, value: LINK_SERVER_NAME }] }] : []),
  ]);
  return signed(certificate, publicKey, authority);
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

const fromDer = (der: Buffer) => asn1.fromDer(der.toString('binary'));
const partsOf = (sequence?: forge.asn1.Asn1) => sequence?.value as forge.asn1.Asn1[];
const universal = (type: forge.asn1.Type, value: string | forge.asn1.Asn1[]) =>
  asn1.create(asn1.Class.UNIVERSAL, type, Array.isArray(value), value);
const fieldsOf = (certificate: forge.asn1.Asn1) => partsOf(partsOf(certificate)[0]);

/** A stored authority may have either kind of key. Only RSA's identifier has parameters (RFC 5758, section 3.2). */
function algorithmOf(privateKey: string): forge.asn1.Asn1 {
  const isRsa = createPublicKey(privateKey).asymmetricKeyType === 'rsa';
  const oid = universal(asn1.Type.OID, asn1.oidToDer(isRsa ? SHA256_WITH_RSA : ECDSA_WITH_SHA256).getBytes());
  return universal(asn1.Type.SEQUENCE, isRsa ? [oid, universal(asn1.Type.NULL, '')] : [oid]);
}

/**
 * node-forge lays the certificate out around stand-ins, since it knows only RSA keys. node:crypto signs it.
 * An issuer with no certificate is signing its own.
 */
function signed(
  certificate: forge.pki.Certificate,
  publicKey: string,
  issuer: { privateKey: string; certificate?: string },
): string {
  const { ONE } = forge.jsbn.BigInteger;
  certificate.publicKey = pki.rsa.setPublicKey(ONE, ONE);
  certificate.siginfo.algorithmOid = certificate.signatureOid = SHA256_WITH_RSA;
  certificate.signature = '';
  const fields = fieldsOf(pki.certificateToAsn1(certificate));
  const issuerFields = issuer.certificate
    ? fieldsOf(fromDer(new X509Certificate(issuer.certificate).raw))
    : fields;
  const algorithm = algorithmOf(issuer.privateKey);
  fields[SIGNATURE] = algorithm;
  fields[ISSUER] = issuerFields[SUBJECT] as forge.asn1.Asn1;
  fields[SUBJECT_PUBLIC_KEY_INFO] = fromDer(
    createPublicKey(publicKey).export({ type: 'spki', format: 'der' }),
  );
  const tbs = universal(asn1.Type.SEQUENCE, fields);
  const signature = sign('sha256', Buffer.from(asn1.toDer(tbs).getBytes(), 'binary'), issuer.privateKey);
  const whole = universal(asn1.Type.SEQUENCE, [
    tbs,
    algorithm,
    universal(asn1.Type.BITSTRING, `\0${signature.toString('binary')}`),
  ]);
  return forge.pem.encode({ type: 'CERTIFICATE', body: asn1.toDer(whole).getBytes() });
}
