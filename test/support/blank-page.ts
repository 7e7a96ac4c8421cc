import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { onTestFinished } from 'vitest';

/** Serves a page whose `window.cerrojo` is `cerrojo/browser`. Any other path goes to `fallback`. */
export async function serveBlankPage(fallback = (_, response) => response.writeHead(404).end()) {
  const script = '<script type="module">import * as cerrojo from "/browser.js"; window.cerrojo = cerrojo;</script>';
  const files = { '/': ['text/html', script], '/browser.js': ['text/javascript', readFileSync('dist/browser.js')] };
  const server = createServer((request, response) => {
    const [type, content] = files[request.url] ?? [];
    if (type) response.writeHead(200, { 'content-type': type }).end(content);
    else fallback(request, response);
  }).listen(0, '127.0.0.1');
  await once(server, 'listening');
  onTestFinished(() => void server.close().closeAllConnections());
  return `http://localhost:${server.address().port}`;
}
