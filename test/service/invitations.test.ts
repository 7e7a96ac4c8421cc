import { expect, test } from 'vitest';
import { createSoftwareKey } from '../../src/testing/index.js';
import { countRows } from '../support/databases.js';
import { startService } from '../support/service.js';
import { dumpSqlite, inSqlite } from '../support/sql.js';

const start = () => startService({ signup: 'invite' });
const attempt = async (service, body, overrides = {}) =>
  (await service.agent().register(createSoftwareKey(), body, overrides)).code;

test('nothing but an invitation creates an account, not even the name of someone invited', async () => {
  const service = await start();
  const { invitation } = await service.invite('ana');
  expect(await attempt(service, { name: 'ana' })).toBe('invitation-required');
  expect(await attempt(service, {})).toBe('not-signed-in');
  const [{ token_hash }] = dumpSqlite(service.location).cerrojo_invitations;
  for (const wrong of ['', invitation.slice(1), token_hash]) {
    expect(await attempt(service, { name: 'ana', invitation: wrong })).toBe('bad-invitation');
  }
  expect(await countRows(service.location, 'accounts')).toBe(0);
});

test('an invitation is stored hashed, and is spent only by an enrolment that succeeds', async () => {
  const service = await start();
  const link = await service.invite('ana', 'Ana Ejemplo');
  const look = () => service.agent().post('/webauthn/invitation', link);
  expect((await look()).body).toEqual({ name: 'ana', displayName: 'Ana Ejemplo', recovery: false });
  await service.agent().prepare('registration', createSoftwareKey(), link);
  expect(JSON.stringify(dumpSqlite(service.location))).not.toContain(link.invitation);
  expect(await attempt(service, link, { fault: 'user-not-verified' })).toBe('user-not-verified');

  // This one fails inside the transaction, after the invitation was taken.
  const { id } = await service.enrol(await service.invite('bea'));
  expect(await attempt(service, link, { credentialId: id })).toBe('credential-exists');

  expect(await (await service.enrol(link)).browser.userName()).toBe('ana');
  expect([await attempt(service, link), (await look()).code]).toEqual(['bad-invitation', 'bad-invitation']);
});

test('the invitation says whose account it is, whatever name or session comes with it', async () => {
  const service = await start();
  const bea = await service.enrol(await service.invite('bea'));
  const body = { ...(await service.invite('ana')), name: 'bea', displayName: 'Bea' };
  expect((await bea.browser.register(createSoftwareKey(), body)).body.userId).not.toBe(bea.userId);
  expect((await bea.browser.get('/webauthn/session')).body.user).toMatchObject({ name: 'ana', displayName: 'ana' });
});

test('a recovery link adds a key to the same account, and leaves the old one for its owner to remove', async () => {
  const service = await start();
  const lost = await service.enrol(await service.invite('ana'));
  await expect(service.invite('ANA')).rejects.toThrow(/add --recover/);
  await expect(service.recover('nobody')).rejects.toThrow(/no user/);
  const found = await service.enrol(await service.recover('ANA'));
  expect(found.userId).toBe(lost.userId);
  expect((await found.browser.delete(`/webauthn/credentials/${lost.id}`)).status).toBe(200);
});

test('an invitation for a new account never opens one that took the name meanwhile', async () => {
  const service = await startService({ signup: 'open' });
  const [link, browser] = [await service.invite('ana'), service.agent()];
  const response = await browser.prepare('registration', createSoftwareKey(), link);
  await service.enrol({ name: 'ANA' });
  expect((await browser.post('/webauthn/registration', response)).code).toBe('name-taken');
  expect(await attempt(service, link)).toBe('name-taken');
  expect(await countRows(service.location, 'credentials')).toBe(1);
});

test.each([
  ['it expires', ({ location }) => inSqlite(location, 'update cerrojo_invitations set expires_at = ?', Date.now())],
  ['it is cancelled', ({ operator }) => operator.cancelInvitations('ANA')],
  ['another link is used', async ({ enrol, recover }) => enrol(await recover('ana'))],
  ['the user is disabled, and enabled', ({ operator }) => operator.disable('ana').then(() => operator.enable('ana'))],
  [
    'the name goes to a new account',
    async ({ operator, enrol, invite }) => {
      await operator.delete('ana');
      await enrol(await invite('ana'));
    },
  ],
])('a link is dead, even in the middle of a ceremony, once %s', async (_, happen) => {
  const service = await start();
  await service.enrol(await service.invite('ana'));
  const [link, browser] = [await service.recover('ana'), service.agent()];
  const response = await browser.prepare('registration', createSoftwareKey(), link);
  await happen(service);
  // Deleting an account takes its challenges too.
  expect((await browser.post('/webauthn/registration', response)).code).toMatch(/^(bad-invitation|unknown-challenge)$/);
  expect(await browser.userName()).toBeUndefined();
  expect(await attempt(service, link)).toBe('bad-invitation');
});

test('a disabled account gets no recovery link', async () => {
  const service = await start();
  await service.enrol(await service.invite('ana'));
  await service.operator.disable('ana');
  await expect(service.recover('ana')).rejects.toThrow(/enable the account first/);
});
