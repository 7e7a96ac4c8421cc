import { expect, test } from 'vitest';
import { createSoftwareKey } from '../../src/testing/index.js';
import { startService } from '../support/service.js';

const NAMES = ['active', 'disabled', 'keyless', 'deleted', 'invited', 'unknown'];

/** A service with a name in each state. */
async function populated() {
  const service = await startService({ signup: 'invite' });
  for (const name of NAMES.slice(0, 4)) await service.enrol(await service.invite(name));
  await service.operator.disable('disabled');
  await service.operator.revokeKeys('keyless', (keys) => keys);
  await service.operator.delete('deleted');
  await service.invite('invited');
  const options = async (name) => (await service.agent().post('/webauthn/authentication/options', { name })).body;
  return { ...service, options };
}

const distinct = (answers) =>
  new Set(answers.map(({ status, headers, text }) => JSON.stringify([status, [...headers], text]))).size;

test('every name gets options of one shape, with keys that stay the same however it is typed', async () => {
  const { options } = await populated();
  const shape = ({ challenge: _, allowCredentials, ...rest }) => [rest, Object.keys(allowCredentials[0])];
  for (const name of NAMES) {
    const [first, second] = [await options(name), await options(` ${name.toUpperCase()}`)];
    expect(shape(first)).toEqual(shape(await options('active')));
    expect(second.allowCredentials).toEqual(first.allowCredentials);
  }
});

test("one installation's decoys say nothing of another's", async () => {
  const [one, other] = [await populated(), await populated()];
  expect((await one.options('unknown')).allowCredentials).not.toEqual(
    (await other.options('unknown')).allowCredentials,
  );
});

test.each([
  [undefined, 'bad-signature'],
  ['unknown-credential', 'bad-signature'],
  ['wrong-user', 'bad-signature'],
  ['counter-regressed', 'bad-signature'],
  ['wrong-origin', 'wrong-origin'],
  ['user-not-verified', 'user-not-verified'],
  ['synced-key-not-allowed', 'bad-signature'],
])('a forged sign-in (fault: %s) gets one answer for every name', async (fault, code) => {
  const { agent, options } = await populated();
  const answers = [];
  for (const name of NAMES) {
    const credentialId = (await options(name)).allowCredentials[0].id;
    answers.push(await agent().signIn(createSoftwareKey(), { name }, { credentialId, fault }));
  }
  expect([answers[0].code, distinct(answers)]).toEqual([code, 1]);
});

test('signing up without an invitation gets one answer for every name', async () => {
  const { agent } = await populated();
  const answers = await Promise.all(NAMES.map((name) => agent().register(createSoftwareKey(), { name })));
  expect([answers[0].code, distinct(answers)]).toEqual(['invitation-required', 1]);
});

test("a member cannot tell a decoy's id from a real one by enrolling, renaming or removing it", async () => {
  const { enrol, invite, options } = await populated();
  const { browser } = await enrol(await invite('curious'));
  for (const name of ['active', 'unknown']) {
    const credentialId = (await options(name)).allowCredentials[0].id;
    const path = `/webauthn/credentials/${credentialId}`;
    expect((await browser.register(createSoftwareKey(), {}, { credentialId })).code).toBe('credential-exists');
    expect((await browser.request('PATCH', path, { label: 'Mine' })).code).toBe('unknown-credential');
    expect((await browser.delete(path)).code).toBe('unknown-credential');
  }
});
