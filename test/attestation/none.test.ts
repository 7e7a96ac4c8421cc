import { expect, test } from 'vitest';
import { register } from '../support/parts.js';
import { refusal } from '../support/refusal.js';

test('an empty statement passes, and proves nothing', () => {
  expect(register({ format: 'none' }).attestation).toMatchObject({ format: 'none', type: 'none', trusted: false });
});

test.each([
  [{ alg: -7 }, 'the statement must be empty'],
  [{ x5c: [] }, 'the statement must be empty'],
  [[], 'the statement must be a map'],
])('refuses the statement %j', (statement, message) => {
  expect(refusal(() => register({ attest: () => statement }))).toBe(`bad-attestation: none attestation: ${message}`);
});

test.each(['None', 'none ', '', 'constructor'])('the format "%s" is not none', (format) => {
  expect(refusal(() => register({ format }))).toMatch(new RegExp(`^format-not-allowed: .*"${format}"`));
});
