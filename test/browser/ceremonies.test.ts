import { expect, test } from 'vitest';
import { createMemoryStore, createRelyingParty } from '../../src/index.js';
import { serveBlankPage } from '../support/blank-page.js';
import { useChromium } from '../support/chromium.js';

const open = useChromium();
const user = { id: 'u1', name: 'ana' };

async function setUp({ key = {}, policy = {}, before = () => {}, fallback = undefined } = {}) {
  const origin = await serveBlankPage(fallback);
  const { page, plugIn } = await open();
  await page.addInitScript(before);
  await page.goto(origin);
  const rp = createRelyingParty({
    id: 'localhost',
    name: 'Test',
    origins: [origin],
    store: createMemoryStore(),
    policy,
  });
  const call = (name, options) =>
    page.evaluate(([name, options]) => cerrojo[name](options).catch(({ code }) => code), [name, options]);
  return { page, rp, call, key: await plugIn(key) };
}

async function enrolAndSignIn({ rp, call }) {
  const enrolled = await rp.finishRegistration(await call('createCredential', await rp.startRegistration({ user })));
  const signedIn = await rp.finishAuthentication(
    await call('getCredential', await rp.startAuthentication({ userId: 'u1' })),
  );
  expect(signedIn.userId).toBe('u1');
  return enrolled;
}

test('both ceremonies go from JSON options to a JSON response that verifies', async () => {
  const { credential } = await enrolAndSignIn(await setUp({ key: { transport: 'nfc' } }));
  expect(credential.transports).toEqual(['nfc']);
});

test("a response holds what the browser's own toJSON gives", async () => {
  const { page, rp, call } = await setUp({
    before: () => {
      const create = navigator.credentials.create.bind(navigator.credentials);
      navigator.credentials.create = async (options) => {
        window.native = await create(options);
        return window.native;
      };
    },
  });
  const response = await call('createCredential', await rp.startRegistration({ user }));
  expect(response).toEqual(await page.evaluate(() => window.native.toJSON()));
});

test("a password manager's imitation credential works, in a browser without the JSON helpers", async () => {
  const context = await setUp({
    before: () => {
      delete PublicKeyCredential.parseCreationOptionsFromJSON;
      delete PublicKeyCredential.parseRequestOptionsFromJSON;
      const illegal = () => {
        throw new TypeError('Illegal invocation');
      };
      for (const method of ['create', 'get']) {
        const real = navigator.credentials[method].bind(navigator.credentials);
        navigator.credentials[method] = async (options) => {
          const { rawId, response } = await real(options);
          const view = (bytes) => bytes && new Uint8Array([9, ...new Uint8Array(bytes), 9]).subarray(1, -1);
          const fields = ['clientDataJSON', 'attestationObject', 'authenticatorData', 'signature'];
          const copy = Object.fromEntries(fields.map((field) => [field, view(response[field])]));
          const imitation = {
            rawId,
            toJSON: illegal,
            response: { ...copy, getPublicKey: illegal, getTransports: illegal },
          };
          return Object.defineProperty(imitation, 'authenticatorAttachment', { get: illegal });
        };
      }
    },
  });
  expect((await enrolAndSignIn(context)).credential.transports).toEqual([]);
});

test("the browser's exceptions become codes", async () => {
  const context = await setUp();
  const { rp, call } = context;
  await enrolAndSignIn(context);
  const options = await rp.startRegistration({ user });
  expect(await call('createCredential', options)).toBe('credential-exists');
  expect(await call('createCredential', { ...options, rp: { id: 'elsewhere.localhost', name: 'x' } })).toBe(
    'wrong-rp-id',
  );
  expect(await call('createCredential', { ...options, challenge: undefined })).toBe('unexpected');
  expect(await call('getCredential', await rp.startAuthentication({ userId: 'nobody' }))).toBe('not-allowed');
});

test('a new ceremony, cancelCeremony and a signal each abort the pending one', async () => {
  const { page, rp } = await setUp({ key: { automaticPresenceSimulation: false } });
  const codes = await page.evaluate(
    async (options) => {
      const begin = (settings) => cerrojo.createCredential(options, settings).catch(({ code }) => code);
      const controller = new AbortController();
      const first = begin();
      const second = begin();
      const replaced = await first;
      cerrojo.cancelCeremony();
      const cancelled = await second;
      const third = begin({ signal: controller.signal });
      controller.abort('any reason');
      return [replaced, cancelled, await third, await begin({ signal: controller.signal })];
    },
    await rp.startRegistration({ user }),
  );
  expect(codes).toEqual(['aborted', 'aborted', 'aborted', 'aborted']);
});

test('a browser without WebAuthn is detected', async () => {
  const { page, rp, call } = await setUp({ before: () => delete window.PublicKeyCredential });
  expect(await page.evaluate(async () => [cerrojo.isSupported(), await cerrojo.isAutofillSupported()])).toEqual([
    false,
    false,
  ]);
  expect(await call('createCredential', await rp.startRegistration({ user }))).toBe('not-supported');
});

test("the client tells a problem document, a proxy's error page and a dead connection apart", async () => {
  const answers = {
    problem: (response) => response.writeHead(409).end('{"code":"name-taken","detail":"taken"}'),
    proxy: (response) => response.writeHead(502).end('<h1>Bad gateway</h1>'),
    html: (response) => response.writeHead(200).end('<h1>Some other page</h1>'),
    dead: (response) => response.destroy(),
  };
  const { page } = await setUp({
    fallback: (request, response) => (answers[request.url.split('/')[1]] ?? answers.dead)(response),
  });
  const codes = await page.evaluate(async (names) => {
    const seen = [];
    for (const name of names) {
      await cerrojo
        .createClient({ basePath: `/${name}` })
        .register({ name })
        .catch(({ code }) => seen.push(code));
    }
    return seen;
  }, Object.keys(answers));
  expect(codes).toEqual(['name-taken', 'unavailable', 'unexpected', 'network']);
});

const CTAP_2_1 = { ctap2Version: 'ctap2_1', hasPrf: true, hasLargeBlob: true };

test('PRF results stay in the page unless it asks to send them', async () => {
  const parts = await setUp({ key: CTAP_2_1, policy: { extensions: { prf: { eval: { first: 'c2FsdA' } } } } });
  const { page, rp } = parts;
  expect((await enrolAndSignIn(parts)).extensions.prf).toEqual({ enabled: true });
  const signIn = async (sendPrf) => {
    const { response, results } = await page.evaluate(
      async ([options, sendPrf]) => {
        let results;
        const onPrf = (given) => {
          results = { ...given };
        };
        return { response: await cerrojo.getCredential(options, { onPrf, sendPrf }), results };
      },
      [await rp.startAuthentication({ userId: 'u1' }), sendPrf],
    );
    return { inPage: results, atServer: (await rp.finishAuthentication(response)).extensions.prf?.results };
  };
  const { inPage, atServer } = await signIn(false);
  expect([inPage, atServer]).toEqual([{ first: expect.stringMatching(/^[\w-]{43}$/) }, undefined]);
  expect(await signIn(true)).toEqual({ inPage, atServer: inPage });
});

test('a large blob is written and read back, and credProps reports the resident key', async () => {
  const extensions = { credProps: true, largeBlob: { support: 'required' } };
  const parts = await setUp({ key: CTAP_2_1, policy: { residentKey: 'required', extensions } });
  const { rp, call } = parts;
  expect((await enrolAndSignIn(parts)).extensions).toMatchObject({
    credProps: { rk: true },
    largeBlob: { supported: true },
  });
  const signIn = async (largeBlob) => {
    const options = await rp.startAuthentication({ userId: 'u1', extensions: { largeBlob } });
    return (await rp.finishAuthentication(await call('getCredential', options))).extensions.largeBlob;
  };
  expect(await signIn({ write: '-_8AAQ' })).toEqual({ written: true });
  expect(await signIn({ read: true })).toEqual({ blob: '-_8AAQ' });
});
