// The routes on Node's own HTTP server, and on the frameworks built on it.

import { Buffer } from 'node:buffer';
import type { IncomingMessage, ServerResponse } from 'node:http';
import type { Handler } from './handler.js';
import { problemResponse, Refusal } from './problem.js';

const METHODS: readonly unknown[] = ['GET', 'HEAD', 'POST', 'PATCH', 'DELETE'];

/** They describe the body as it was on the wire. */
const FRAMING: readonly string[] = ['content-length', 'content-encoding', 'transfer-encoding'];

/**
 * A Node.js request as a Fetch one. Give `body` where your framework has already read it, parsed or not.
 *
 * @example
 * fastify.all('/webauthn/*', (request) => handler(toFetchRequest(request.raw, request.body), request));
 */
export function toFetchRequest(request: IncomingMessage, body?: unknown): Request {
  const { method = 'GET', readableEnded } = request;
  // Express takes the path that a handler is mounted at out of `url`.
  const path = (request as { originalUrl?: string }).originalUrl ?? request.url ?? '';
  const headers = new Headers();
  for (const [name, value] of Object.entries(request.headers)) {
    const isKept = value !== undefined && !name.startsWith(':') && !(readableEnded && FRAMING.includes(name));
    if (isKept) headers.set(name, String(value));
  }
  // The routes never look at the host.
  const url = `http://localhost${path.startsWith('/') ? path : '/'}`;
  if (method === 'GET' || method === 'HEAD') return new Request(url, { method, headers });
  if (!readableEnded) return new Request(url, { method, headers, body: chunksOf(request), duplex: 'half' });
  const isRaw = typeof body === 'string' || body instanceof Uint8Array;
  return new Request(url, { method, headers, body: isRaw ? body : JSON.stringify(body) });
}

/**
 * A handler as a listener for `node:http` or Express, with or without a body parser before it.
 * Your hooks get the Node.js request as `call.context`.
 *
 * @example
 * app.use('/webauthn', toNodeHandler(handler));
 */
export function toNodeHandler<NodeRequest extends IncomingMessage>(
  handler: Handler<NodeRequest>,
): (request: NodeRequest, response: ServerResponse) => Promise<void> {
  const call = handler as (request: Request, context: NodeRequest) => Promise<Response>;
  const answerTo = async (request: NodeRequest): Promise<Response> => {
    // A Fetch request cannot even hold some methods.
    if (!METHODS.includes(request.method)) throw new Refusal('not-found', `no route takes ${request.method}`);
    return call(toFetchRequest(request, (request as { body?: unknown }).body), request);
  };
  return async (request, response) => {
    const answer = await answerTo(request).catch((error: unknown) => problemResponse(error, console.error));
    const body = Buffer.from(await answer.arrayBuffer());
    response.statusCode = answer.status;
    for (const [name, value] of answer.headers) {
      if (name === 'set-cookie') response.appendHeader(name, value);
      else response.setHeader(name, value);
    }
    // Nobody will read the rest of a body that was refused.
    if (!request.complete && answer.status >= 400) response.setHeader('connection', 'close');
    response.end(body);
  };
}

/** Reads only when asked, so that a body which no route wants is left for the server to discard. */
function chunksOf(request: IncomingMessage): ReadableStream<Uint8Array> {
  let chunks: AsyncIterator<Uint8Array> | undefined;
  const pull = async (controller: ReadableStreamDefaultController<Uint8Array>): Promise<void> => {
    chunks ??= request[Symbol.asyncIterator]();
    const { done, value } = await chunks.next();
    if (done) controller.close();
    else controller.enqueue(value);
  };
  return new ReadableStream({ pull }, { highWaterMark: 0 });
}
