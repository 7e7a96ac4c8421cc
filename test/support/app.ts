import { randomUUID } from 'node:crypto';
import { createHandler, Refusal } from '../../src/http/index.js';
import { createMemoryStore, createRelyingParty, foldName } from '../../src/index.js';
import { Agent } from './agent.js';

/** A small app with its own accounts and sessions, behind `cerrojo/http`. */
export function createTestApp({ origin = 'https://portal.example', party = {}, hooks = {} } = {}) {
  const users = new Map();
  const sessions = new Map();
  const events = [];
  const errors = [];
  const rp = createRelyingParty({
    id: new URL(origin).hostname,
    name: 'Portal',
    origins: [origin],
    store: createMemoryStore(),
    onEvent: (event) => void events.push(event),
    ...party,
  });
  const sessionId = ({ request }) => /sid=([\w-]+)/.exec(request.headers.get('cookie') ?? '')?.[1];
  const findUserId = (name) => [...users.values()].find((user) => foldName(user.name) === foldName(name))?.id;

  const handler = createHandler({
    relyingParty: rp,
    findUserId,
    getSession: (call) => sessions.get(sessionId(call)),
    mayRegister({ session, name }) {
      if (session) return { user: session.user };
      const user = { id: randomUUID(), name };
      return name && !findUserId(name) ? { user, data: user } : undefined;
    },
    signIn({ userId, data }, call) {
      if (data && findUserId(data.name)) throw new Refusal('name-taken', 'taken meanwhile');
      if (data) users.set(userId, data);
      const id = randomUUID();
      sessions.set(id, { user: users.get(userId), signedInAt: new Date() });
      call.setCookie(`sid=${id}; Path=/`);
    },
    signOut: (call) => void sessions.delete(sessionId(call)),
    onError: (error) => errors.push(error),
    ...hooks,
  });
  const agent = () => new Agent((path, init) => handler(new Request(origin + path, init)), origin);
  return { rp, handler, agent, origin, users, sessions, events, errors };
}
