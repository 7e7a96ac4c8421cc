import { expect, test } from 'vitest';
import { FORMAT_NAMES } from '../../src/attestation/formats.js';
import { createTrust } from '../../src/index.js';
import { generateKeyPair } from '../../src/testing/key-pair.js';
import { issueCa } from '../support/metadata.js';
import { refusal } from '../support/refusal.js';
import { attestationOf, compoundOf, expectBad, issueLeaf, NONE, packedBy, SELF, u2fBy } from '../support/statements.js';

const [rootA, rootB] = [issueCa('Imaginary Root A'), issueCa('Imaginary Root B')];
const leaf = issueLeaf(rootA);
const [a, b] = [packedBy(leaf), u2fBy(issueLeaf(rootB))];
const holding = (statement) => ({ format: 'compound', attest: () => statement });

test('every format of the specification is known', () => {
  expect(FORMAT_NAMES.join(' ')).toBe('none packed fido-u2f tpm android-key android-safetynet apple compound');
});

test.each([2, 8])('%i statements pass, with the type of the first', (count) => {
  const parts = [SELF, ...Array(count - 1).fill(a)];
  expect(attestationOf(compoundOf(...parts))).toEqual({ format: 'compound', type: 'self', trusted: false });
});

test.each([
  ['the statement must be a list', holding({})],
  ['it must hold 2 to 8 statements, but holds 1', compoundOf(a)],
  ['it must hold 2 to 8 statements, but holds 9', compoundOf(...Array(9).fill(a))],
  ['each statement must be a map', holding([1, 2])],
  ['each statement must have a fmt', compoundOf(a, { ...a, format: 7 })],
  ['compound statements must not be nested', compoundOf(a, compoundOf(a, b))],
])('is refused: %s', (message, parts) => expectBad(parts, message));

const forged = packedBy({ ...leaf, keyPair: generateKeyPair() });

test.each([
  ['bad-attestation: packed attestation: the signature does not verify', [forged, b]],
  ['bad-attestation: packed attestation: the signature does not verify', [b, forged]],
  ['bad-attestation: packed attestation: the statement must be a map', [a, { ...a, attest: () => [] }]],
  ['format-not-allowed: cerrojo does not know the format "imaginary"', [a, { ...a, format: 'imaginary' }]],
])('every part must verify: %s (%#)', (outcome, parts) => {
  expect(refusal(() => attestationOf(compoundOf(...parts)))).toBe(outcome);
});

test.each([
  [true, [a, b], [rootA, rootB]],
  [false, [a, b], [rootA]],
  [false, [a, b], [rootB]],
  [false, [a, NONE], [rootA]],
  [false, [SELF, a], [rootA]],
])('trusted only if every part has its own path: %s (%#)', (trusted, parts, roots) => {
  const trust = createTrust({ roots: roots.map(({ pem }) => pem), required: false });
  expect(attestationOf(compoundOf(...parts), { trust }).trusted).toBe(trusted);
});

test.each([
  [['compound'], [a, b], /^accepted$/],
  [['compound'], [a, NONE], /^attestation-withheld: /],
  [['compound', 'packed'], [a, a], /^accepted$/],
  [['compound', 'packed'], [a, b], /^format-not-allowed: .*"fido-u2f"/],
  [['packed'], [a, a], /^format-not-allowed: .*"compound"/],
])('the formats %j bind the parts too (%#)', (formats, parts, outcome) => {
  expect(refusal(() => attestationOf(compoundOf(...parts), { policy: { formats } }))).toMatch(outcome);
});
