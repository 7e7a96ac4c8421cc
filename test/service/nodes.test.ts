import { describe, expect, test } from 'vitest';
import { tally } from '../../src/testing/contract/check.js';
import { createSoftwareKey } from '../../src/testing/index.js';
import { Agent } from '../support/agent.js';
import { countRows, DIALECTS, useDatabases } from '../support/databases.js';
import { serve } from '../support/process.js';

const databases = useDatabases();
const origin = 'https://portal.example';
const ROUNDS = 10;

/** Two servers that start together on an empty database. Each of an agent's requests goes to the next of them. */
async function twoNodes(dialect) {
  const options = {
    database: await databases.create(dialect),
    origin,
    flags: ['--signup', 'open', '--rate-limit', 'off'],
  };
  const nodes = await Promise.all([serve(options), serve(options)]);
  let turn = 0;
  const agent = () => new Agent((path, init) => fetch(nodes[turn++ % 2].url + path, init), origin);
  return { ...nodes[0], agent };
}

const outcomes = async (answers) => tally((await Promise.all(answers)).map(({ code }) => code ?? 'ok'));

/** Several browsers prepare their registrations, and then all send them at once. */
async function registerAtOnce(agent, bodies, overrides = {}) {
  const prepared = [];
  for (const body of bodies) {
    const browser = agent();
    prepared.push([browser, await browser.prepare('registration', createSoftwareKey(), body, overrides)]);
  }
  return outcomes(prepared.map(([browser, response]) => browser.post('/webauthn/registration', response)));
}

describe.each(DIALECTS)('two servers on %s', (dialect) => {
  test("end each other's ceremonies, show the same decoys, and obey an operator at once", async () => {
    const { agent, run } = await twoNodes(dialect);
    const [browser, key] = [agent(), createSoftwareKey()];
    await browser.register(key, { name: 'Begoña' });
    expect((await browser.signIn(key, { name: 'BEGOÑA' })).status).toBe(200);
    const decoys = async () =>
      (await browser.post('/webauthn/authentication/options', { name: 'nobody' })).body.allowCredentials;
    expect(await decoys()).toEqual(await decoys());
    expect([await browser.userName(), await browser.userName()]).toEqual(['Begoña', 'Begoña']);
    expect(JSON.parse((await run('users', 'list', '--json')).stdout)).toMatchObject([{ name: 'Begoña', keys: 1 }]);

    await run('users', 'disable', 'begoña');
    expect([await browser.userName(), await browser.userName()]).toEqual([undefined, undefined]);
    expect((await browser.signIn(key, { name: 'Begoña' })).code).toBe('account-disabled');
    await run('users', 'delete', 'begoña');
    const trail = JSON.parse((await run('audit', '--user', 'begoña', '--since', '1h', '--json')).stdout);
    expect(trail.map(({ type }) => type)).toEqual(['enrolled', 'signed-in', 'disabled', 'refused', 'deleted']);
  });

  test('have one winner for a response, a counter, a credential id, a name and a last key', async () => {
    const { agent, database } = await twoNodes(dialect);
    for (let round = 0; round < ROUNDS; round++) {
      const [browser, key, name] = [agent(), createSoftwareKey(), `ana-${round}`];
      const { credential } = (await browser.register(key, { name })).body;
      const send = (response) => browser.post('/webauthn/authentication', response);
      const response = await browser.prepare('authentication', key, { name });
      expect(await outcomes(Array(8).fill(response).map(send))).toEqual({ ok: 1, 'unknown-challenge': 7 });

      const cloned = [];
      for (const clone of [key.clone(), key.clone()])
        cloned.push(await browser.prepare('authentication', clone, { name }));
      expect(await outcomes(cloned.map(send))).toEqual({ ok: 1, 'counter-regressed': 1 });

      const names = [1, 2, 3, 4].map((each) => ({ name: `bea-${round}-${each}` }));
      const credentialId = Buffer.from(`one-invented-id-${round}`).toString('base64url');
      expect(await registerAtOnce(agent, names, { credentialId })).toEqual({ ok: 1, 'credential-exists': 3 });
      const spellings = ['eva', 'EVA', ' Eva', 'evA'].map((each) => ({ name: `${each}-${round}` }));
      expect(await registerAtOnce(agent, spellings)).toEqual({ ok: 1, 'name-taken': 3 });

      const spare = (await browser.register(createSoftwareKey(), {})).body.credential;
      const removals = await outcomes(
        [credential, spare].map(({ id }) => browser.delete(`/webauthn/credentials/${id}`)),
      );
      expect(removals.ok).toBe(1);
    }
    expect([await countRows(database, 'accounts'), await countRows(database, 'credentials')]).toEqual([
      3 * ROUNDS,
      3 * ROUNDS,
    ]);
  });

  test('have one winner for an invitation, and for two invitations to one name', async () => {
    const { agent, run } = await twoNodes(dialect);
    const link = async (...args) => ({ invitation: (await run('invite', ...args)).stdout.trim().split('=')[1] });
    for (const flags of [[], ['--recover']]) {
      const [one, other] = [await link('ana', ...flags), await link('ana', ...flags)];
      expect(await registerAtOnce(agent, [one, other, one, other, one, one])).toEqual({ ok: 1, 'bad-invitation': 5 });
    }
    expect(JSON.parse((await run('users', 'list', '--json')).stdout)).toMatchObject([{ name: 'ana', keys: 2 }]);
  });
});
