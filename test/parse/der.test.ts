import { describe, expect, test } from 'vitest';
import { Der, explicitTag, required, TAG } from '../../src/parse/der.js';
import { element } from '../../src/testing/der-writer.js';
import { expectMalformed, hex } from '../support/parts.js';

const read = (text) => Der.read(hex(text));
const timeOf = (tag, text) => Der.read(element(tag, Buffer.from(text))).time();

describe('headers', () => {
  test.each([
    ['00', 0],
    ['7f', 127],
    ['8180', 128],
    ['81ff', 255],
    ['820100', 256],
    ['83010000', 65_536],
  ])('reads the length %s as %i', (length, size) => {
    expect(read(`04 ${length} ${'ab'.repeat(size)}`).content(TAG.octetString).length).toBe(size);
  });

  test.each([
    [0, 'a0', 0xa0],
    [30, 'be', 0xbe],
    [31, 'bf1f', 0x1fbf],
    [600, 'bf8458', 0x258bf],
    [0xfffff, 'bfbfff7f', 0xfffffbf],
  ])('reads the explicit tag [%i]', (number, bytes, tag) => {
    expect([read(`${bytes} 00`).tag, explicitTag(number)]).toEqual([tag, tag]);
  });

  test.each([
    ['', 'ends inside a header'],
    ['04', 'ends inside a header'],
    ['04 82 01', 'ends inside a header'],
    ['bf 84', 'ends inside a header'],
    ['bf 00 00', 'has a tag number out of range'],
    ['bf 801f 00', 'has a tag number out of range'],
    ['bf c08000 00', 'has a tag number out of range'],
    ['bf 1e 00', 'has a tag longer than it needs'],
    ['30 80 0000', 'has an indefinite or padded length'],
    ['04 81 7f', 'has an indefinite or padded length'],
    ['04 82 00ff', 'has an indefinite or padded length'],
    ['04 02 00', 'declares 2 bytes where 1 remain'],
    ['04 84 ffffffff', 'declares 4294967295 bytes where 0 remain'],
    ['04 01 00 00', 'is followed by 1 stray bytes'],
  ])('refuses "%s", which %s', (bytes, reason) => expectMalformed(() => read(bytes), `the DER ${reason}`));
});

describe('structure', () => {
  test('each child keeps its own bytes', () => {
    const children = read('3008 020105 3003 0101ff').children();
    expect(children.map((child) => child.bytes)).toEqual([hex('020105'), hex('3003 0101ff')]);
    expect(read('3100').children(TAG.set)).toEqual([]);
  });

  test.each([
    ['3007 3002 0402 0401ff', 'declares 2 bytes where 0 remain'],
    ['3005 3001 04 0000', 'ends inside a header'],
  ])('a child cannot reach past its parent: %s', (bytes, reason) => {
    expectMalformed(() => read(bytes).children()[0].children(), reason);
  });

  test('an explicit tag holds exactly one element', () => {
    expect(read('a103 020105').inner().integer()).toBe(5);
    expectMalformed(() => read('a104 0500 0500').inner(), 'followed by 2 stray bytes');
    expectMalformed(() => read('a103 020105').inner(explicitTag(0)), 'has tag 0xa1 where 0xa0 belongs');
  });

  test.each([
    ['children', '30'],
    ['boolean', '1'],
    ['integer', '2'],
    ['oid', '6'],
    ['time', '18'],
  ])('%s() refuses another tag', (method, tag) => {
    expectMalformed(() => read('0c01 01')[method](), `has tag 0xc where 0x${tag} belongs`);
  });

  test('a required element must be there', () => {
    const present = read('0500');
    expect(required(present)).toBe(present);
    expectMalformed(() => required(undefined), 'the DER lacks a required element');
  });
});

describe('values', () => {
  test.each([
    ['boolean', '0101 00', false],
    ['boolean', '0101 ff', true],
    ['boolean', '0101 01', true],
    ['integer', '0201 00', 0],
    ['integer', '0202 0080', 128],
    ['integer', '0206 7fffffffffff', 2 ** 47 - 1],
    ['oid', '0601 00', '0.0'],
    ['oid', '0601 27', '0.39'],
    ['oid', '0601 4f', '1.39'],
    ['oid', '0601 50', '2.0'],
    ['oid', '0602 8837', '2.999'],
    ['oid', '0605 2a 818000 00', '1.2.16384.0'],
    ['oid', '060b 2b0601040182e51c010104', '1.3.6.1.4.1.45724.1.1.4'],
    ['text', '0c03 61c3b1', 'añ'],
    ['text', '1302 5a5a', 'ZZ'],
    ['text', '1e04 006100f1', 'añ'],
  ])('reads the %s %s as %s', (method, bytes, value) => expect(read(bytes)[method]()).toBe(value));

  test.each([
    ['boolean', '0100', 'a boolean that is not one byte'],
    ['boolean', '0102 0000', 'a boolean that is not one byte'],
    ['integer', '0200', 'an integer out of range'],
    ['integer', '0201 80', 'an integer out of range'],
    ['integer', '0207 00800000000000', 'an integer out of range'],
    ['oid', '0600', 'an unfinished object identifier'],
    ['oid', '0602 2a81', 'an unfinished object identifier'],
    ['oid', '0603 2a8001', 'a padded object identifier'],
  ])('refuses the %s %s: %s', (method, bytes, reason) => expectMalformed(() => read(bytes)[method](), reason));

  test.each([
    ['491231235958Z', TAG.utcTime, '2049-12-31T23:59:58Z'],
    ['500102030405Z', TAG.utcTime, '1950-01-02T03:04:05Z'],
    ['240229000000Z', TAG.utcTime, '2024-02-29T00:00:00Z'],
    ['99991231235959Z', TAG.generalizedTime, '9999-12-31T23:59:59Z'],
  ])('reads the time %s', (text, tag, iso) => expect(timeOf(tag, text)).toBe(Date.parse(iso)));

  test.each([
    ['2501020304Z', TAG.utcTime],
    ['250102030405', TAG.utcTime],
    ['250102030405+0100', TAG.utcTime],
    ['250102030405Z0', TAG.utcTime],
    ['20250102030405Z', TAG.utcTime],
    ['251302030405Z', TAG.utcTime],
    ['250102030405Z', TAG.generalizedTime],
    ['20250102030405.5Z', TAG.generalizedTime],
  ])('refuses the time %s under tag %i', (text, tag) => expectMalformed(() => timeOf(tag, text), 'an invalid time'));

  test('refuses a day that its month does not have', () => {
    expectMalformed(() => timeOf(TAG.utcTime, '250230000000Z'), 'an invalid time');
  });
});
