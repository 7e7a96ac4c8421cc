import { spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync, writeFileSync } from 'node:fs';
import { createServer, request } from 'node:http';
import { join } from 'node:path';
import { buffer, text } from 'node:stream/consumers';
import { expect, onTestFinished, test, vi } from 'vitest';
import { createSoftwareKey } from '../../src/testing/index.js';
import { Agent } from '../support/agent.js';
import { freePort, launch, scratch, serve } from '../support/process.js';

const NGINX = ['nginx', '/usr/sbin/nginx'].find((command) => spawnSync(command, ['-v']).status === 0);
if (!NGINX) console.warn('nginx is not installed, so the configuration in docs/forward-auth.md was NOT tested');

const MANUAL = readFileSync('docs/forward-auth.md', 'utf8');
const ORIGIN = 'https://app.example.org';
const FORGED = { 'remote-user': 'forged', 'Remote-User-Id': 'forged', 'REMOTE-NAME': 'forged', remote_user: 'forged' };

/** An app that keeps each request that reaches it. */
async function startApp() {
  const seen = [];
  const server = createServer(async (incoming, outgoing) => {
    seen.push({ url: incoming.url, headers: incoming.headers, body: await text(incoming) });
    outgoing.end();
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void server.close());
  return { seen, port: server.address().port };
}

/** Runs the manual's server block, on other ports and without TLS. */
async function startNginx(cerrojoPort, appPort) {
  const [folder, port] = [scratch(), await freePort()];
  const block = /```nginx\n(.*?)```/s
    .exec(MANUAL)[1]
    .replace(/^ *ssl_.*\n/gm, '')
    .replace(/:(8080|3000)\b/g, (_, given) => `:${given === '8080' ? cerrojoPort : appPort}`)
    .replace('listen 443 ssl', `listen 127.0.0.1:${port}`);
  expect(block.match(/listen .*/g)).toEqual([`listen 127.0.0.1:${port};`]);
  const paths = ['client_body', 'proxy', 'fastcgi', 'uwsgi', 'scgi'].map((kind) => `${kind}_temp_path ${kind};`);
  const file = join(folder, 'nginx.conf');
  // One process, so that killing it leaves no worker behind.
  const main = 'daemon off; master_process off; pid nginx.pid; error_log stderr; events {}';
  writeFileSync(file, `${main}\nhttp { access_log off; ${paths.join(' ')}\n${block}}`);
  const { output } = launch(NGINX, ['-p', folder, '-c', file]);

  // `fetch` cannot set Host.
  const send = async (path, { method = 'GET', headers = [], body = undefined } = {}) => {
    const all = { host: new URL(ORIGIN).host, ...Object.fromEntries(headers) };
    const outgoing = request({ host: '127.0.0.1', port, path, method, headers: all, agent: false }).end(body);
    const [incoming] = await once(outgoing, 'response');
    const bytes = await buffer(incoming);
    return new Response(bytes.length > 0 ? bytes : null, { status: incoming.statusCode, headers: incoming.headers });
  };
  await vi.waitFor(() => send('/webauthn/').catch((error) => expect.fail(`${error} ${output.stderr}`)), 20_000);
  return () => new Agent(send, ORIGIN);
}

test.skipIf(!NGINX)("the manual's nginx lets only a signed-in user reach the app, under their own name", async () => {
  const server = await serve({
    origin: ORIGIN,
    flags: /^cerrojo serve --origin \S+ (.*)$/m.exec(MANUAL)[1].split(' '),
  });
  const { seen, port } = await startApp();
  const agent = await startNginx(server.port, port);
  const enrol = async (...args) => {
    const [browser, invitation] = [agent(), (await server.run('invite', ...args)).stdout.trim().split('=')[1]];
    return { browser, userId: (await browser.register(createSoftwareKey(), { invitation })).body.userId };
  };

  const visitor = await agent().get('/notes?a=1&b=2', FORGED);
  const signIn = `/webauthn/?return=${encodeURIComponent(`${ORIGIN}/notes?a=1&b=2`)}`;
  expect([visitor.status, visitor.headers.get('location')]).toEqual([302, ORIGIN + signIn]);
  expect((await agent().get(signIn)).text).toContain(`${ORIGIN}/notes?a=1`);
  expect((await agent().post('/notes', {}, FORGED)).status).toBe(302);
  expect((await agent().get('/webauthn/../notes', FORGED)).status).toBe(302);
  expect((await agent().get('/_cerrojo')).status).toBe(404);
  expect((await agent().get('/.well-known/webauthn')).body).toEqual({ origins: [ORIGIN] });
  expect(seen).toEqual([]);

  const { browser, userId } = await enrol('Begoña', '--display-name', 'Begoña Núñez');
  expect((await browser.post('/notes', { note: 1 }, FORGED)).status).toBe(200);
  const headers = {
    'remote-user': 'Bego%C3%B1a',
    'remote-user-id': userId,
    'remote-name': 'Bego%C3%B1a%20N%C3%BA%C3%B1ez',
  };
  expect(seen).toMatchObject([{ url: '/notes', body: '{"note":1}', headers }]);
  expect(JSON.stringify(seen)).not.toContain('forged');

  const longest = '𠀀'.repeat(256);
  const other = await enrol(longest);
  expect((await other.browser.get('/')).status).toBe(200);
  expect(decodeURIComponent(seen[1].headers['remote-user'])).toBe(longest);

  await server.run('users', 'disable', 'begoña');
  expect((await browser.get('/notes')).status).toBe(302);
  await server.stop();
  expect((await other.browser.get('/notes')).status).toBe(500);
  expect(seen).toHaveLength(2);
});
