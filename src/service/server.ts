import { once } from 'node:events';
import { createServer, type Server } from 'node:http';
import { getRequestListener } from '@hono/node-server';
import { messageOf } from '../error.js';
import type { App } from './app.js';

const LISTEN_FAULTS: Readonly<Record<string, string>> = {
  EADDRINUSE: 'the port is already in use',
  EACCES: 'this user may not open that port',
  EADDRNOTAVAIL: 'this machine has no such address',
};

export function createAppServer(app: App): Server {
  const listener = getRequestListener((request, { incoming }) =>
    app(request, { address: incoming.socket.remoteAddress ?? '' }),
  );
  return createServer({ requireHostHeader: false }, (incoming, outgoing) => {
    // Proxies rewrite Host and clients forge it, so nothing here may depend on it.
    incoming.headers.host = 'localhost';
    void listener(incoming, outgoing);
  });
}

export async function listen(server: Server, host: string, port: number): Promise<void> {
  try {
    await once(server.listen(port, host), 'listening');
  } catch (cause) {
    const fault = LISTEN_FAULTS[(cause as NodeJS.ErrnoException).code ?? ''] ?? messageOf(cause);
    throw new Error(`cannot listen on ${host}:${port}: ${fault}`, { cause });
  }
}
