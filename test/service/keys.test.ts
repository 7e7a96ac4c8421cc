import { describe, expect, test } from 'vitest';
import { policies } from '../../src/index.js';
import { createSoftwareKey } from '../../src/testing/index.js';
import { countRows, DIALECTS, useDatabases } from '../support/databases.js';
import { startService } from '../support/service.js';

const databases = useDatabases();
const ROUNDS = 8;
const ana = { name: 'ana' };

/** An account with two keys, and a browser signed in with each. */
async function twoKeys(service, name = 'ana') {
  const first = await service.enrol({ name });
  const [browser, key] = [service.agent(), createSoftwareKey()];
  const { id } = (await first.browser.register(key, {})).body.credential;
  await browser.signIn(key, { name });
  return [first, { browser, key, id }];
}

test('a resident key signs in with no name, and still by name', async () => {
  const service = await startService({ policy: policies.passwordless });
  const [{ key }] = [await service.enrol(ana), await service.enrol({ name: 'bea' })];
  for (const body of [{}, ana]) {
    const browser = service.agent();
    await browser.signIn(key, body);
    expect(await browser.userName()).toBe('ana');
  }
});

test('removing a key signs out every browser that used it, and no other', async () => {
  const service = await startService();
  const [lost, spare] = await twoKeys(service);
  const other = service.agent();
  await other.signIn(lost.key, ana);
  await spare.browser.delete(`/webauthn/credentials/${lost.id}`);
  const names = await Promise.all([lost.browser, other, spare.browser].map((browser) => browser.userName()));
  expect(names).toEqual([undefined, undefined, 'ana']);
  expect((await other.signIn(lost.key, ana, { credentialId: lost.id })).code).toBe('bad-signature');
});

test('a disabled user has no session, and gets none back by being enabled', async () => {
  const service = await startService();
  const { browser, key } = await service.enrol(ana);
  await service.operator.disable('ana');
  expect((await service.agent().signIn(key, ana)).code).toBe('account-disabled');
  await service.operator.enable('ana');
  expect(await browser.userName()).toBeUndefined();
  expect((await browser.signIn(key, ana)).status).toBe(200);
});

test("a deleted user's key and session open nothing of the name's next owner", async () => {
  const service = await startService();
  const old = await service.enrol(ana);
  await service.operator.delete('ana');
  expect((await service.enrol(ana)).userId).not.toBe(old.userId);
  expect(await old.browser.userName()).toBeUndefined();
  expect((await old.browser.signIn(old.key, ana, { credentialId: old.id })).code).toBe('bad-signature');
  expect(await countRows(service.location, 'credentials')).toBe(1);
});

describe.each(DIALECTS)('on %s', (dialect) => {
  const start = async () => startService({ location: await databases.create(dialect) });

  /** Sends a request while the operator acts, with the operator a few more turns ahead in each round. */
  async function race(round, act, send) {
    const later = async (turns, work) => {
      for (let turn = 0; turn < turns; turn++) await new Promise(setImmediate);
      return work();
    };
    const [answer] = await Promise.all([later(round, send), later(ROUNDS / 2, act)]);
    return answer.code ?? 'ok';
  }

  const SHUT_OUT = [
    ['disabled', (operator, name) => operator.disable(name), 'account-disabled'],
    ['deleted', (operator, name) => operator.delete(name), 'bad-signature'],
    ['stripped of keys', (operator, name) => operator.revokeKeys(name, (keys) => keys), 'bad-signature'],
  ];

  test.each(SHUT_OUT)('a user %s during a sign-in is left with no session', async (_, shutOut, code) => {
    const service = await start();
    for (let round = 0; round <= ROUNDS; round++) {
      const name = `ana-${round}`;
      const { browser, key } = await service.enrol({ name });
      const response = await browser.prepare('authentication', key, { name });
      const act = () => shutOut(service.operator, name);
      const send = () => browser.post('/webauthn/authentication', response);
      if (round < ROUNDS) expect(['ok', code]).toContain(await race(round, act, send));
      else expect((await act().then(send)).code).toBe(code);
    }
    expect(await countRows(service.location, 'sessions')).toBe(0);
  });

  test('a browser whose keys are all being revoked leaves no new key behind', async () => {
    const service = await start();
    for (let round = 0; round < ROUNDS; round++) {
      const name = `ana-${round}`;
      const { browser } = await service.enrol({ name });
      const response = await browser.prepare('registration', createSoftwareKey(), {});
      const revoke = () => service.operator.revokeKeys(name, (keys) => keys);
      const outcome = await race(round, revoke, () => browser.post('/webauthn/registration', response));
      expect(['ok', 'not-signed-in']).toContain(outcome);
    }
    expect(await countRows(service.location, 'credentials')).toBe(0);
  });

  test('two browsers that each remove their own key leave one', async () => {
    const service = await start();
    for (let round = 0; round < ROUNDS; round++) {
      const keys = await twoKeys(service, `ana-${round}`);
      const answers = await Promise.all(keys.map(({ browser, id }) => browser.delete(`/webauthn/credentials/${id}`)));
      expect(answers.map(({ code }) => code ?? 'ok').sort()).toEqual(['last-credential', 'ok']);
    }
    expect(await countRows(service.location, 'credentials')).toBe(ROUNDS);
  });
});
