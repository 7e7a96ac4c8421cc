import { expect, test } from 'vitest';
import { readClientData } from '../../src/parse/client-data.js';
import { encodeClientData } from '../../src/testing/assemble.js';
import { verifyRegistration } from '../../src/verify/registration.js';
import { base64url, expectMalformed, LENIENT, registrationOf } from '../support/parts.js';
import { refusal } from '../support/refusal.js';

const MEMBERS = { type: 'webauthn.create', challenge: 'AQ', origin: 'https://example.org' };
const read = (changes) => readClientData(encodeClientData({ ...MEMBERS, ...changes }));

test.each([
  {},
  { crossOrigin: false },
  { crossOrigin: true, topOrigin: 'https://example.com' },
  { invented: { later: [1] } },
  { tokenBinding: { status: 'supported' } },
  { tokenBinding: 'unused' },
  { tokenBinding: null },
  { challenge: 'AQ==' },
])('keeps members as they came: %j', (changes) => expect(read(changes)).toStrictEqual({ ...MEMBERS, ...changes }));

test.each([
  ['a byte-order mark', `\ufeff${JSON.stringify(MEMBERS)}`],
  ['white space', ` ${JSON.stringify(MEMBERS, null, '\t')}\r\n`],
  ['escaped slashes', JSON.stringify(MEMBERS).replaceAll('/', '\\/')],
  ['members in another order', JSON.stringify(MEMBERS, ['origin', 'challenge', 'type'])],
])('accepts %s', (_, text) => expect(readClientData(Buffer.from(text))).toEqual(MEMBERS));

test.each([
  ['type', undefined, 'string, but is missing'],
  ['challenge', 1, 'string, but is 1'],
  ['origin', ['https://example.org'], 'string, but is a list'],
  ['crossOrigin', 'false', 'boolean, but is "false"'],
  ['crossOrigin', 0, 'boolean, but is 0'],
  ['topOrigin', false, 'string, but is false'],
])('refuses a %s of %j', (member, value, message) => {
  expectMalformed(() => read({ [member]: value }), `the client data's ${member} must be a ${message}`);
});

test('refuses what is not JSON', () => {
  expectMalformed(() => readClientData(Buffer.from('type=get')), 'the client data is not JSON');
});

test.each([
  ['AQ', /^accepted$/],
  ['AQ==', /^wrong-challenge: .*"AQ=="/],
  ['AR', /^wrong-challenge: .*"AR"/],
])('the one-byte challenge AQ is compared as an exact string with %s', (challenge, outcome) => {
  const json = registrationOf();
  json.response.clientDataJSON = base64url(encodeClientData({ ...MEMBERS, challenge }));
  expect(refusal(() => verifyRegistration(json, { ...LENIENT, challenge: 'AQ' }))).toMatch(outcome);
});
