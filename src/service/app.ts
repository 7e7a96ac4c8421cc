import { Hono } from 'hono';
import type { Logger } from 'pino';
import { createHandler } from '../http/handler.js';
import { problemResponse } from '../http/problem.js';
import { createRelyingParty } from '../relying-party/relying-party.js';
import type { Database } from '../sql/database.js';
import { checkVersion } from '../sql/migrate.js';
import { SqlStore } from '../sql/store.js';
import type { ServiceConfig } from './config.js';
import { serviceHooks, type Visit } from './hooks.js';
import { pageRoutes } from './pages/routes.js';

export type App = (request: Request, visit: Visit) => Response | Promise<Response>;

/** All of the service's routes. */
export function createApp(database: Database, config: ServiceConfig, log: Logger): App {
  const { rpId: id, rpName: name, origins, policy } = config;
  const onError = (error: unknown): void => log.error({ err: error }, 'request failed');
  const rp = createRelyingParty({ id, name, origins, policy, store: new SqlStore(database) });
  const handler = createHandler({ ...serviceHooks(database, rp, config), onError });

  const app = new Hono<{ Bindings: Visit }>();
  app.route('/', pageRoutes(rp, config));
  app.get('/healthz', async (c) => {
    await checkVersion(database);
    return c.json({ status: 'ok' }, 200, { 'cache-control': 'no-store' });
  });
  app.notFound((c) => handler(c.req.raw, c.env));
  app.onError((error) => problemResponse(error, onError));
  return app.fetch;
}
