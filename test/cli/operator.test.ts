import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { createSoftwareKey } from '../../src/testing/index.js';
import { cerrojo, scratch } from '../support/process.js';
import { HOUR, ORIGIN, startService } from '../support/service.js';

const env = { CERROJO_ORIGIN: ORIGIN, SUDO_USER: 'olga' };
const failure = (cause) => ({ status: 2, stdout: '', stderr: expect.stringMatching(cause) });

/** A running service, and the commands as other processes on its database. */
async function start() {
  const service = await startService();
  const run = (...args) => cerrojo([...args, '--database', service.location], { env });
  return { ...service, run, json: async (...args) => JSON.parse((await run(...args, '--json')).stdout) };
}

test('invite prints the link alone, and reaches an existing account only with --recover', async () => {
  const { run, json, enrol, agent } = await start();
  const { stdout, stderr } = await run('invite', 'Ana', '--display-name', 'Ana Ejemplo');
  const [page, invitation] = stdout.trimEnd().split('=');
  expect([page, stderr]).toEqual([`${ORIGIN}/webauthn/#invitation`, expect.stringMatching(/^It creates the account/)]);
  await enrol({ invitation });
  expect(await run('invite', 'ana')).toEqual(failure(/add --recover/));

  const before = Date.now();
  const { link, expiresAt, ...rest } = await json('invite', 'ana', '--recover', '--expires', '1h');
  expect(rest).toEqual({ name: 'Ana', recovery: true });
  expect(Date.parse(expiresAt) - HOUR).toSatisfy((issued) => issued >= before && issued <= Date.now());
  expect(await json('invite', 'ana', '--cancel')).toEqual({ name: 'ana', cancelled: 1 });
  expect((await agent().post('/webauthn/invitation', { invitation: link.split('=')[1] })).code).toBe('bad-invitation');
});

test('a slip in --database is refused, except by invite, which says that it made one', async () => {
  const database = join(scratch(), 'slip.db');
  const run = (...args) => cerrojo([...args, '--database', database], { env });
  expect(await run('users', 'list')).toEqual(failure(/there is no database/));
  expect(await run('invite', 'ana', '--recover')).toEqual(failure(/there is no database/));
  expect(existsSync(database)).toBe(false);
  expect((await run('invite', 'ana')).stderr).toContain(`Created the database ${database}`);
});

test('users are listed, disabled, enabled and deleted, and the trail names the operator', async () => {
  const { run, json, enrol } = await start();
  const { browser, key, userId } = await enrol({ name: 'Begoña' });
  await enrol({ name: 'ana' });
  expect(await json('users', 'disable', 'BEGOÑA')).toMatchObject({ id: userId, disabled: true });
  expect((await run('users', 'list')).stdout).toMatch(/^NAME .*\nana +ana +active +1 .*\nBegoña +Begoña +disabled +1 /);
  expect((await run('users', 'enable', 'begoña')).stdout).toBe('enabled Begoña\n');
  expect((await browser.signIn(key, { name: 'begoña' })).status).toBe(200);
  await run('users', 'delete', 'begoña');
  expect(await run('users', 'disable', 'begoña')).toEqual(failure(/there is no user "begoña"/));
  expect(await json('audit', '--user', 'begoña', '--type', 'deleted', '--since', '1h')).toMatchObject([
    { user: 'Begoña', userId, actor: 'operator:olga' },
  ]);
  expect(await json('audit', '--until', '1h')).toEqual([]);
});

test("a key is revoked by a start that fits it alone among its owner's, even one with a hyphen", async () => {
  const { run, json, enrol } = await start();
  const [{ browser, id }, bea] = [await enrol({ name: 'ana' }), await enrol({ name: 'bea' })];
  const twins = ['-hAAAAAAAAAAAAAAAAAAAAAA', '-hBBBBBBBBBBBBBBBBBBBBBB'];
  for (const credentialId of twins) await browser.register(createSoftwareKey(), {}, { credentialId });
  expect((await run('keys', 'list', 'ana')).stdout).toMatch(/^ana +-hAAAAAAAAAAAAAA .* packed, not trusted /m);

  expect(await run('keys', 'revoke', 'ana')).toEqual(failure(/either a key's id or --all/));
  expect(await run('keys', 'revoke', 'ana', bea.id)).toEqual(failure(/0 keys/));
  await browser.register(createSoftwareKey(), {}, { credentialId: `${twins[1]}CCCC` });
  expect(await run('keys', 'revoke', 'ana', '-hB')).toEqual(failure(/2 keys/));
  expect((await json('keys', 'revoke', 'ana', '-hA')).revoked).toEqual([twins[0]]);
  expect((await json('keys', 'revoke', 'ana', twins[1])).revoked).toEqual([twins[1]]);
  expect(await browser.userName()).toBe('ana');

  expect((await json('keys', 'revoke', 'ana', '--all')).revoked).toContain(id);
  expect(await browser.userName()).toBeUndefined();
  expect(await json('keys', 'list')).toMatchObject([{ user: 'bea', id: bea.id }]);
});
