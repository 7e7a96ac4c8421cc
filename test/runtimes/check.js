// What each runtime is asked to do. It uses nothing but the built package, and returns the lines of a report.
import { createHandler } from '../../dist/http.js';
import {
  createMemoryStore,
  createRelyingParty,
  createTrust,
  parseMetadata,
  verifyAuthentication,
  verifyRegistration,
} from '../../dist/index.js';
import { createSoftwareKey } from '../../dist/testing.js';

/** A result as JSON, or the code of a refusal. */
export function outcomeOf({ response, expected, root }) {
  try {
    const verify = expected.credential ? verifyAuthentication : verifyRegistration;
    const more = { now: expected.now && new Date(expected.now), trust: root && createTrust({ roots: root }) };
    return JSON.stringify(verify(response, { ...expected, ...more }));
  } catch (error) {
    return error.code ?? String(error);
  }
}

async function overRoutes() {
  const origin = 'https://portal.example';
  const key = createSoftwareKey({ origin });
  const trust = createTrust({ roots: key.root });
  const signedIn = [];
  const handler = createHandler({
    relyingParty: createRelyingParty({
      id: 'portal.example',
      name: 'Portal',
      origins: [origin],
      store: createMemoryStore(),
      trust,
    }),
    findUserId: () => '42',
    getSession() {},
    mayRegister: ({ name }) => ({ user: { id: '42', name } }),
    signIn: ({ userId }) => void signedIn.push(userId),
    signOut() {},
  });
  const headers = { origin, 'content-type': 'application/json', cookie: `__Host-cerrojo-binding=${'a'.repeat(43)}` };
  const post = async (path, body) =>
    (
      await handler(new Request(`${origin}/webauthn/${path}`, { method: 'POST', headers, body: JSON.stringify(body) }))
    ).json();
  await post('registration', key.register(await post('registration/options', { name: 'Begoña Núñez '.repeat(9) })));
  const response = key.authenticate(await post('authentication/options', { name: 'ana' }));
  await post('authentication', response);
  return (await post('authentication', response)).code === 'unknown-challenge' && signedIn.length === 2;
}

export async function check({ cases, metadata }) {
  const differing = cases.filter((each) => outcomeOf(each) !== each.outcome);
  const loads = (roots) =>
    parseMetadata(metadata.blob, { now: new Date(metadata.at), roots }).size === metadata.entries;
  const lines = [
    `${cases.length - differing.length} of ${cases.length} responses get the answer that this Node.js gives`,
    ...differing.map((each) => `  ${each.name}: ${outcomeOf(each).slice(0, 40)}, not ${each.outcome.slice(0, 40)}`),
  ];
  for (const [name, work] of Object.entries({
    'the routes, with the software key': overRoutes,
    'the BLOB, given its root': () => loads(metadata.root),
    "the BLOB, under the runtime's own roots": () => loads(undefined),
  })) {
    lines.push(`${name}: ${await (async () => ((await work()) ? 'works' : 'wrong'))().catch(String)}`);
  }
  return lines.join('\n');
}
