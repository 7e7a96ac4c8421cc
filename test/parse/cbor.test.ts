import { describe, expect, test } from 'vitest';
import { cborBytes, cborInteger, readCborMap, readLeadingCborMap } from '../../src/parse/cbor.js';
import { expectMalformed, hex } from '../support/parts.js';
import { refusal } from '../support/refusal.js';

const read = (text) => readCborMap(hex(text), 'it');

describe('maps', () => {
  test.each([
    ['no members', 'a0', []],
    ['keys in any order', 'a3 6161 01 20 02 01 03', ['a', 1, -1, 2, 1, 3]],
    ['1 and "1" as different keys', 'a2 01 f4 6131 f6', [1, false, '1', null]],
    ['indefinite lengths', 'bf 01 9f f5 ff 02 f5 ff', [1, [true], 2, true]],
    ['an integer longer than it needs', 'a1 1801 190002', [1, 2]],
    ['a 64-bit integer', 'a1 01 1bffffffffffffffff', [1, 2n ** 64n - 1n]],
    ['list members of any kind', 'a2 01 83 f5 f6 f4 02 f5', [1, [true, null, false], 2, true]],
  ])('accepts %s', (_, bytes, entries) => expect([...read(bytes)].flat()).toEqual(entries));

  test.each([
    ['an integer', 'a2 01 00 01 00'],
    ['text', 'a2 6161 00 6161 00'],
    ['an integer in two encodings', 'a2 01 00 1801 00'],
    ['a key of an inner map', 'a1 01 a2 02 00 02 00'],
  ])('refuses a duplicate key: %s', (_, bytes) => expectMalformed(() => read(bytes), 'repeat map key'));

  test.each([
    ['bytes', 'a1 4101 00'],
    ['array', 'a1 80 00'],
    ['map', 'a1 a0 00'],
    ['float', 'a1 f93c00 00'],
    ['null', 'a2 01 00 f6 00'],
    ['true', 'a2 01 81 81 00 f5 00'],
    ['true', 'a2 01 80 f5 00'],
    ['true', 'a2 01 9f 00 ff f5 00'],
    ['true', 'a1 01 81 a2 01 00 f5 00'],
  ])('refuses a key of type %s: %s', (type, bytes) => {
    expectMalformed(() => read(bytes), `a CBOR map key must be an integer or text, but is ${type}`);
  });

  test.each([
    ['nothing', ''],
    ['a missing value', 'a1 01'],
    ['a string cut short', 'a1 01 42 00'],
    ['a list that declares 2³² − 1 members', 'a1 01 9affffffff'],
    ['a string that declares 2⁶⁴ − 1 bytes', 'a1 01 5bffffffffffffffff'],
    ['an indefinite map that never ends', 'bf 01 00'],
    ['a lone break', 'ff'],
    ['a break in place of a value', 'a1 01 ff'],
    ['a break in a list of fixed length', 'a1 01 81 ff'],
    ['a tag', 'a1 01 c1 00'],
    ['a reserved byte', 'a1 01 1c'],
  ])('refuses %s', (_, bytes) => expectMalformed(() => read(bytes), 'it is not valid CBOR: "'));

  test("keeps the decoder's error as the cause", () => {
    expect(() => read('a1')).toThrow(expect.objectContaining({ cause: expect.any(Error) }));
  });

  test.each([
    ['80', 'a list'],
    ['01', '1'],
    ['f6', 'null'],
  ])('refuses %s, which is no map', (bytes, shown) => {
    expectMalformed(() => read(bytes), `it must be a CBOR map, but is ${shown}`);
  });

  test('refuses a trailing byte', () => expectMalformed(() => read('a0 00'), 'it is followed by 1 stray bytes'));

  test('a leading map ends where the decoder stopped, however it is encoded', () => {
    expect(readLeadingCborMap(hex('b801 1801 02 a0ff'), 'it')).toEqual([new Map([[1, 2]]), hex('a0ff')]);
  });
});

describe('depth', () => {
  const TOO_DEEP = 'the CBOR is nested more than 16 levels deep';

  test.each([
    ['maps', 'a101', ''],
    ['lists', '81', ''],
    ['indefinite maps', 'bf01', 'ff'],
    ['indefinite lists', '9f', 'ff'],
    ['lists that begin with an empty string', '8240', ''],
    ['second members of maps', 'a2 0100 02', ''],
  ])('accepts 16 levels and refuses 17: %s', (_, open, close) => {
    const nested = (levels) => `a101 ${open.repeat(levels - 1)} 00 ${close.repeat(levels - 1)}`;
    expect(refusal(() => read(nested(16)))).toBe('accepted');
    expectMalformed(() => read(nested(17)), TOO_DEEP);
  });

  test('refuses nesting that would exhaust the stack', () => {
    expectMalformed(() => read(`a101 ${'81'.repeat(60_000)} 00`), TOO_DEEP);
  });

  test.each(['80', 'a0', '8100', '818100', 'a10100', '9fff', 'bf0100ff'])('siblings add no depth: 20 of %s', (item) => {
    expect(read(`a101 94 ${item.repeat(20)}`).get(1)).toHaveLength(20);
  });
});

test('cborBytes takes only a byte string', () => {
  expect(cborBytes(Uint8Array.of(1), 'it')).toEqual(hex('01'));
  expectMalformed(() => cborBytes('01', 'it'), 'it must be a byte string, but is "01"');
  expectMalformed(() => cborBytes([1], 'it'), 'it must be a byte string, but is a list');
});

test('cborInteger takes only a whole number', () => {
  expect(cborInteger(-7, 'it')).toBe(-7);
  expectMalformed(() => cborInteger(1.5, 'it'), 'it must be an integer, but is 1.5');
  expectMalformed(() => cborInteger('-7', 'it'), 'it must be an integer, but is "-7"');
  expectMalformed(() => cborInteger(2n ** 63n, 'it'), 'it must be an integer, but is 9223372036854775808');
});
