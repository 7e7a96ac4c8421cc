// A Hono app on PostgreSQL with no passwords: people sign up with a key, and sign in without typing a name.
import { createHash, randomBytes, randomUUID } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { serve } from '@hono/node-server';
import { createRelyingParty, foldName, policies } from 'cerrojo';
import { createHandler, Refusal } from 'cerrojo/http';
import { openPostgresStore } from 'cerrojo/postgres';
import { Hono } from 'hono';
import { generateCookie, getCookie } from 'hono/cookie';
import pg from 'pg';

const { PORT = '3000', DATABASE_URL = 'postgres://localhost/example' } = process.env;
const origin = `http://localhost:${PORT}`;

const pool = new pg.Pool({ connectionString: DATABASE_URL }).on('error', console.error);
const one = async (sql, ...values) => (await pool.query(sql, values)).rows[0];
await pool.query(`
  create table if not exists people (id text primary key, name text not null, folded text not null unique);
  create table if not exists visits (hash bytea primary key, person text references people, since timestamptz not null)`);

const hashOf = (token = '') => createHash('sha256').update(token).digest();
const findUserId = async (name) => (await one('select id from people where folded = $1', foldName(name)))?.id;
const nameTaken = () => new Refusal('name-taken', 'an account with this name exists');

const handler = createHandler({
  relyingParty: createRelyingParty({
    id: 'localhost',
    name: 'Hono example',
    origins: [origin],
    store: await openPostgresStore(pool),
    policy: policies.passwordless,
  }),
  findUserId,
  async getSession({ context }) {
    const row = await one(
      "select id, name, since from visits join people on id = person where hash = $1 and since > now() - interval '12h'",
      hashOf(getCookie(context, 'visit')),
    );
    return row && { user: row, signedInAt: row.since };
  },
  async mayRegister({ session, name }) {
    if (session) return { user: session.user };
    if (!name) return undefined;
    if (await findUserId(name)) throw nameTaken();
    // The account is made only once the key is proven, so an abandoned sign-up reserves nothing.
    return { user: { id: randomUUID(), name }, data: { name } };
  },
  async signIn({ userId, data }, { setCookie }) {
    const insert = 'insert into people values ($1, $2, $3) on conflict do nothing returning id';
    if (data && !(await one(insert, userId, data.name, foldName(data.name)))) throw nameTaken();
    const token = randomBytes(32).toString('base64url');
    await one('insert into visits values ($1, $2, now())', hashOf(token), userId);
    setCookie(generateCookie('visit', token, { httpOnly: true, sameSite: 'Lax', secure: origin.startsWith('https') }));
  },
  async signOut({ context }) {
    await one('delete from visits where hash = $1', hashOf(getCookie(context, 'visit')));
  },
});

const read = (file) => readFileSync(new URL(import.meta.resolve(file)), 'utf8');
const script = (file) => (c) => c.body(read(file), 200, { 'content-type': 'text/javascript' });
const app = new Hono()
  .all('/webauthn/*', (c) => handler(c.req.raw, c))
  .get('/', (c) => c.html(read('./page.html')))
  .get('/browser.js', script('cerrojo/browser'))
  .get('/messages.js', script('cerrojo/messages'));

serve({ fetch: app.fetch, port: Number(PORT), hostname: '127.0.0.1' }, () => console.log(`open ${origin}`));
