import { describe, expect, test } from 'vitest';
import { verifyAuthentication } from '../../src/index.js';
import { isLocalhost, isWebOrigin, isWithin, normalizeOrigins, normalizeRpId } from '../../src/verify/origins.js';
import { bareKey, expecting, mistake, ORIGIN, registerBare } from '../support/party.js';
import { refusal } from '../support/refusal.js';

const APP = 'android:apk-key-hash:InventedHash_-0';
const HOST = 'https://host.example';

function signIn(parts, changes) {
  const key = bareKey();
  return verifyAuthentication(key.authenticate(parts), expecting({ credential: key.record, ...changes }));
}

describe.each([
  ['a registration', registerBare],
  ['a sign-in', signIn],
])('%s', (_, verify) => {
  const verdict = (clientData, changes) => refusal(() => verify({ clientData }, changes));

  test.each([ORIGIN, APP])('may come from the listed %s', (origin) => {
    expect(verdict({ origin }, { origins: [ORIGIN, APP] })).toBe('accepted');
  });

  test.each([
    'https://sub.portal.example',
    'https://notportal.example',
    'https://portal.example.invalid',
    'https://portal.exampl',
    'http://portal.example',
    'https://portal.example:8443',
    'https://portal.example:443',
    'https://portal.example/',
    'https://PORTAL.example',
    APP.toLowerCase(),
    'null',
    '',
  ])('may not come from the near miss %j', (origin) => {
    expect(verdict({ origin }, { origins: [ORIGIN, APP] })).toBe(
      `wrong-origin: the response came from "${origin}", but \`origins\` holds only ${ORIGIN}, ${APP}`,
    );
  });

  test('is matched against the normalised configuration', () => {
    const changes = { rpId: 'Portal.Example', origins: ['HTTPS://Portal.Example:443/'], topOrigins: [`${HOST}/`] };
    expect(verdict({ crossOrigin: true, topOrigin: HOST }, changes)).toBe('accepted');
  });

  const NO_FRAMES = 'wrong-origin: the ceremony ran in a cross-origin frame, but `topOrigins` allows none';
  test.each([
    [{ crossOrigin: false }, undefined, 'accepted'],
    [{ crossOrigin: true }, undefined, NO_FRAMES],
    [{ crossOrigin: true }, [], NO_FRAMES],
    [{ crossOrigin: false, topOrigin: HOST }, undefined, NO_FRAMES],
    [{}, [HOST], 'accepted'],
    [{ crossOrigin: true }, [HOST], 'accepted'],
    [{ crossOrigin: true, topOrigin: HOST }, [ORIGIN, HOST], 'accepted'],
    [
      { crossOrigin: true, topOrigin: ORIGIN },
      [HOST, `${HOST}:8443`],
      `wrong-origin: the ceremony ran in a frame of "${ORIGIN}", but \`topOrigins\` holds only ${HOST}, ${HOST}:8443`,
    ],
    [{ topOrigin: '' }, [HOST], 'wrong-origin: the ceremony ran in a frame of ""'],
    [{ origin: HOST, crossOrigin: true, topOrigin: HOST }, [HOST], 'wrong-origin: the response came from'],
  ])('with %j, where topOrigins is %j: %s', (clientData, topOrigins, answer) => {
    expect(verdict(clientData, { topOrigins })).toContain(answer);
  });
});

describe('a configured origin', () => {
  test.each([
    ['https://portal.example/', ORIGIN],
    ['https://portal.example:443', ORIGIN],
    ['HTTPS://PORTAL.Example', ORIGIN],
    ['https://portal.example:8443', 'https://portal.example:8443'],
    ['http://localhost:80/', 'http://localhost'],
    ['https://ñandú.example', 'https://xn--and-6ma2c.example'],
    [APP, APP],
    ['ios:bundle-id:example.Portal', 'ios:bundle-id:example.Portal'],
    ['chrome-extension://inventedid', 'chrome-extension://inventedid'],
    ['app:1a', 'app:1a'],
  ])('written %s is %s', (written, origin) => {
    expect(normalizeOrigins([written], 'origins')).toEqual([origin]);
  });

  test.each([
    'portal.example',
    'localhost:8080',
    'localhost:8080/',
    'https://portal.example/login',
    'https://portal.example?a',
    'https://portal.example#a',
    'https://ana@portal.example',
    'https://*.portal.example',
    'https://',
    'https:portal.example',
    ` ${ORIGIN}`,
    ` ${APP}`,
    `${APP} `,
    'null',
    '*',
    '',
  ])('may not be %j', (origin) => {
    expect(mistake(() => normalizeOrigins([ORIGIN, origin], 'origins'))).toBe(
      `origins takes origins such as https://example.org, with no path or wildcard, not "${origin}"`,
    );
  });

  test.each([undefined, 7, [APP]])('must be text, not %j', (origin) => {
    expect(mistake(() => normalizeOrigins([origin], 'origins'))).toContain('origins takes origins such as');
  });
});

describe('a configured RP ID', () => {
  test.each([
    ['localhost', 'localhost'],
    ['LOCALHOST', 'localhost'],
    ['Portal.example', 'portal.example'],
    ['portal.examplE', 'portal.example'],
    ['ñandú.example', 'xn--and-6ma2c.example'],
  ])('written %s is %s', (written, id) => {
    expect(normalizeRpId(written, 'rpId')).toBe(id);
  });

  test.each([
    ...[ORIGIN, 'portal.example/', 'portal.example:8443', 'ana@portal.example', '*.portal.example'],
    ...['portal.example?', 'portal.example#', 'portal.example ', 'portal<example', '[::1]', '', undefined, 7],
  ])('may not be %j', (id) => {
    expect(mistake(() => normalizeRpId(id, 'rpId'))).toContain('rpId must be a domain such as example.org, not a URL');
  });
});

describe('hosts', () => {
  test.each([
    ['portal.example', true],
    ['a.b.portal.example', true],
    ['notportal.example', false],
    ['portal.example.invalid', false],
    ['example', false],
  ])('%s is within portal.example: %s', (host, within) => {
    expect(isWithin(host, 'portal.example')).toBe(within);
  });

  test.each([
    ['localhost', true],
    ['app.localhost', true],
    ['notlocalhost', false],
    ['localhost.example', false],
  ])('%s is localhost: %s', (host, local) => {
    expect(isLocalhost(host)).toBe(local);
  });

  test.each([
    [ORIGIN, true],
    ['http://localhost', true],
    [APP, false],
    [`app:${ORIGIN}`, false],
  ])('%s is a web origin: %s', (origin, web) => {
    expect(isWebOrigin(origin)).toBe(web);
  });
});
