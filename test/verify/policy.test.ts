import { describe, expect, test } from 'vitest';
import { policies } from '../../src/index.js';
import { resolvePolicy, sealPolicy } from '../../src/verify/policy.js';
import { mistake } from '../support/party.js';

describe('the ready policies', () => {
  const TABLE = [
    ['algorithms', [-7], [-7], [-7, -8, -257]],
    ['attachment', 'cross-platform', 'cross-platform', 'any'],
    ['userVerification', 'required', 'required', 'required'],
    ['residentKey', 'discouraged', 'required', 'required'],
    ['attestation', 'direct', 'direct', 'none'],
    ['formats', ['packed'], ['packed'], 'any'],
    ['syncedKeys', 'refuse', 'refuse', 'allow'],
    ['transports', ['usb', 'nfc', 'ble'], ['usb', 'nfc', 'ble'], []],
    ['timeout', 60_000, 60_000, 300_000],
  ];

  test.each([
    ['securityKey', 1],
    ['passwordless', 2],
    ['passkey', 3],
  ])('%s has its documented values, and asks for no extensions', (name, column) => {
    expect(policies[name]).toEqual(Object.fromEntries(TABLE.map((row) => [row[0], row[column]])));
  });

  test('cannot be changed', () => {
    const parts = [policies, ...Object.values(policies).flatMap((policy) => [policy, ...Object.values(policy)])];
    expect(parts.filter((part) => !Object.isFrozen(part))).toEqual([]);
  });

  test.each(Object.keys(policies))('%s is used as it is, and passes the checks when copied', (name) => {
    expect(resolvePolicy(policies[name])).toBe(policies[name]);
    expect(resolvePolicy({ ...policies[name] })).toEqual(policies[name]);
  });
});

describe('overrides', () => {
  test.each([undefined, {}, { userVerification: undefined }])('of %j leave securityKey', (overrides) => {
    expect(resolvePolicy(overrides)).toEqual(policies.securityKey);
  });

  test.each(
    Object.entries({
      algorithms: [[-8], [-257, -7]],
      attachment: ['cross-platform', 'platform', 'any'],
      userVerification: ['required', 'preferred', 'discouraged'],
      residentKey: ['required', 'preferred', 'discouraged'],
      attestation: ['none', 'indirect', 'direct', 'enterprise'],
      formats: ['any', ['none'], ['packed', 'none']],
      syncedKeys: ['refuse', 'allow'],
      transports: [[], ['not-yet-invented']],
      timeout: [1, 2 ** 32 - 1],
      hints: [[], ['security-key', 'client-device', 'hybrid']],
      extensions: [{}, { credProps: true }],
    }).flatMap(([name, values]) => values.map((value) => [name, value])),
  )('may set %s to %j, and change nothing else', (name, value) => {
    expect(resolvePolicy({ [name]: value })).toEqual({ ...policies.securityKey, [name]: value });
  });

  test.each([
    [null, 'policy must be an object, such as policies.passwordless, but is null'],
    ['passkey', 'policy must be an object, such as policies.passwordless, but is "passkey"'],
    [{ userVerifcation: 'required' }, 'a policy has no "userVerifcation"; it has algorithms, attachment, '],
    [{ toString: undefined }, 'a policy has no "toString"'],
    [{ algorithms: -7 }, 'policy.algorithms must be a list, but is -7'],
    [{ algorithms: [] }, 'policy.algorithms must not be empty'],
    [{ algorithms: [-7, -65535] }, 'each of policy.algorithms must be one of -7, -35, '],
    [{ algorithms: ['-7'] }, 'but is "-7"'],
    [{ attachment: 'usb' }, 'policy.attachment must be one of cross-platform, platform, any, but is "usb"'],
    [
      { userVerification: true },
      'policy.userVerification must be one of required, preferred, discouraged, but is true',
    ],
    [{ userVerification: null }, 'but is null'],
    [{ residentKey: 'Required' }, 'policy.residentKey must be one of required, preferred, discouraged'],
    [{ attestation: 'packed' }, 'policy.attestation must be one of none, indirect, direct, enterprise'],
    [{ formats: 'packed' }, 'policy.formats must be a list, but is "packed"'],
    [{ formats: [] }, 'policy.formats must not be empty'],
    [{ formats: ['Packed'] }, 'each of policy.formats must be one of '],
    [{ syncedKeys: false }, 'policy.syncedKeys must be one of refuse, allow, but is false'],
    [{ transports: ['usb', 1] }, 'each of policy.transports must be a string, but is 1'],
    [{ timeout: 0 }, 'policy.timeout must be milliseconds above 0, but is 0'],
    [{ timeout: 1.5 }, 'policy.timeout must be milliseconds above 0, but is 1.5'],
    [{ timeout: '60000' }, 'policy.timeout must be milliseconds above 0, but is "60000"'],
    [{ timeout: 2 ** 32 }, 'but is 4294967296'],
    [{ hints: ['usb'] }, 'each of policy.hints must be one of security-key, client-device, hybrid, but is "usb"'],
    [{ extensions: [] }, 'policy.extensions must be an object, but is a list'],
  ])('of %j are a TypeError', (overrides, message) => {
    expect(mistake(() => resolvePolicy(overrides))).toContain(message);
  });

  test("once sealed do not follow the caller's object, which stays the caller's", () => {
    const overrides = { algorithms: [-7], extensions: { largeBlob: { support: 'required' } } };
    const sealed = sealPolicy(overrides);
    overrides.algorithms.push(-8);
    overrides.extensions.largeBlob.support = 'preferred';
    expect(sealed).toEqual({ ...policies.securityKey, extensions: { largeBlob: { support: 'required' } } });
    expect(Object.isFrozen(sealed)).toBe(true);
  });
});
