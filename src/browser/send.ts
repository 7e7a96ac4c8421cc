import { CeremonyError } from './error.js';

/** @internal One request to the routes. A problem document becomes an error with its code. */
export async function sendJson<T>(method: string, url: string, body?: unknown, signal?: AbortSignal): Promise<T> {
  const headers: Record<string, string> = body ? { 'content-type': 'application/json' } : {};
  const response = await fetch(url, { method, headers, body: JSON.stringify(body), signal }).catch((error) => {
    throw new CeremonyError('network', 'the server did not answer', { cause: error });
  });
  const answer = await response.json().catch(() => undefined);
  if (response.ok && (answer || response.status === 204)) return answer;
  // A proxy's own error page has no code.
  const code = answer?.code ?? (response.status > 501 ? 'unavailable' : 'unexpected');
  throw new CeremonyError(code, answer?.detail ?? `HTTP ${response.status}`);
}
