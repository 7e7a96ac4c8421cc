import { describe, expect, test } from 'vitest';
import { cleanName, fitForKey, foldName } from '../../src/relying-party/names.js';
import { refusal } from '../support/refusal.js';

const verdict = (name) => refusal(() => cleanName(name, 'the name'));

describe('a name', () => {
  test.each([
    ['Begon\u0303a', 'Begoña'],
    [' \u00a0Ana  Inventada\u3000 ', 'Ana  Inventada'],
    ['ﬁ Ａ', 'ﬁ Ａ'],
    ['👩\u200d🔧', '👩\u200d🔧'],
  ])('typed %j is kept as %j', (typed, kept) => {
    expect(cleanName(typed, 'the name')).toBe(kept);
  });

  test.each(['a', 'ñ', 'n\u0303', '🔑'])('may have 256 of %j, and not 257', (character) => {
    expect(cleanName(character.repeat(256), 'the name')).toBe(character.normalize('NFC').repeat(256));
    expect(verdict(character.repeat(257))).toBe('too-large: the name is longer than 256 characters');
  });

  test('is not even trimmed past 2048 code units', () => {
    expect(cleanName('ana'.padEnd(2048), 'the name')).toBe('ana');
    expect(verdict('ana'.padEnd(2049))).toBe('too-large: the name is longer than 256 characters');
  });

  test.each(['0000', '0009', '000a', '001b', '007f', '2028', '202e', '2066', 'd800'])('may not hold U+%s', (hex) => {
    expect(verdict(`ana${String.fromCharCode(Number.parseInt(hex, 16))}`)).toBe(
      `malformed: the name holds control or direction characters: "ana\\u${hex}"`,
    );
  });

  test.each(['', '  ', '\u200b', '\u3164 \u00ad'])('may not be blank, like %j', (name) => {
    expect(verdict(name)).toBe('malformed: the name is empty');
  });

  test.each([
    [undefined, 'missing'],
    [42, '42'],
    [['ana'], 'a list'],
  ])('must be text, not %j', (name, shown) => {
    expect(verdict(name)).toBe(`malformed: the name must be text, but is ${shown}`);
  });
});

describe('folding', () => {
  test.each([
    ['  BEGOÑA \t Núñez ', 'begoña núñez'],
    ['Begon\u0303a', 'begoña'],
    ['a\u200bn\u00ada', 'ana'],
    ['n\u200d\u0303', 'ñ'],
    ['Ａｎａ', 'ana'],
    ['𝐀na', 'ana'],
    ['Straße', 'strasse'],
    ['STRAẞE', 'strasse'],
    ['οδοσ', 'οδος'],
    ['\u0390', '\u0390'],
  ])('turns %j into %j, which is its own folded form', (name, folded) => {
    expect([foldName(name), foldName(folded)]).toEqual([folded, folded]);
  });

  test.each([
    ['peña', 'pena'],
    ['josé', 'jose'],
    ['ana maria', 'anamaria'],
  ])('keeps %s apart from %s', (one, other) => {
    expect(foldName(one)).not.toBe(foldName(other));
  });
});

describe('a name for a key', () => {
  test.each([
    ['64 bytes whole', 'a'.repeat(64), 'a'.repeat(64)],
    ['64 bytes of accents whole', 'ñ'.repeat(32), 'ñ'.repeat(32)],
    ['65 bytes cut to 64', 'a'.repeat(65), `${'a'.repeat(61)}…`],
    ['no half of a letter', 'ñ'.repeat(33), `${'ñ'.repeat(30)}…`],
    ['no part of a joined emoji, nor what follows it', `${'a'.repeat(54)}👩\u200d🔧b`, `${'a'.repeat(54)}…`],
  ])('has %s', (_, name, fitted) => {
    expect(fitForKey(name)).toBe(fitted);
  });
});

test('refuses a name that folding would spell out past what a database can index', () => {
  // One sign that stands for 18 letters, of 33 bytes.
  expect(refusal(() => cleanName('aa'.padStart(64, '\ufdfa'), 'the name'))).toBe('accepted');
  expect(refusal(() => cleanName('aaa'.padStart(65, '\ufdfa'), 'the name'))).toBe(
    'too-large: the name is longer than 2048 bytes when spelt out',
  );
});
