import { expect, test } from 'vitest';
import { readAttestationObject } from '../../src/parse/attestation-object.js';
import { encodeAuthData, encodeCbor } from '../../src/testing/assemble.js';
import { AAGUID, coseOf, expectMalformed, hex, RP_ID } from '../support/parts.js';

const authData = encodeAuthData({ rpId: RP_ID, credential: { aaguid: AAGUID, id: hex('01'), publicKey: coseOf(-7) } });
const MEMBERS = { fmt: 'Invented', attStmt: { alg: -7 }, authData };
const read = (changes) => readAttestationObject(encodeCbor({ ...MEMBERS, ...changes }));
const mapOf = (entries) => Buffer.concat([Buffer.of(0xa0 + entries.length), ...entries.flat().map(encodeCbor)]);

test('holds a format, its statement and a credential, and may hold more', () => {
  expect(read({ epAtt: true })).toMatchObject({
    format: 'Invented',
    statement: new Map([['alg', -7]]),
    authData: { bytes: authData },
    credential: { aaguid: AAGUID, id: hex('01') },
  });
});

test('accepts a list as the statement, which compound needs', () => {
  expect(read({ attStmt: [1, 2] }).statement).toEqual([1, 2]);
});

test('accepts members in any order', () => {
  expect(readAttestationObject(mapOf(Object.entries(MEMBERS).reverse())).format).toBe('Invented');
});

test('refuses a second authData', () => {
  const bytes = mapOf([...Object.entries(MEMBERS), ['authData', authData]]);
  expectMalformed(() => readAttestationObject(bytes), 'repeat map key "authData"');
});

test('refuses trailing bytes', () => {
  const bytes = Buffer.concat([encodeCbor(MEMBERS), hex('0000')]);
  expectMalformed(() => readAttestationObject(bytes), 'the attestation object is followed by 2 stray bytes');
});

test.each([
  ["'s fmt must be text, but is missing", { fmt: undefined }],
  ["'s fmt must be text, but is 4 bytes", { fmt: Buffer.from('none') }],
  ["'s attStmt must be a map, but is missing", { attStmt: undefined }],
  ["'s attStmt must be a map, but is null", { attStmt: null }],
  ["'s authData must be a byte string, but is missing", { authData: undefined }],
  [' holds no credential', { authData: encodeAuthData({ rpId: RP_ID }) }],
])('refuses where the object%s', (message, changes) => {
  expectMalformed(() => read(changes), `the attestation object${message}`);
});
