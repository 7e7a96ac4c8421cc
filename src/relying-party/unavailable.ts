/**
 * A store's database cannot answer just now. `cerrojo/http` turns it into a 503. A store of your own may throw it too.
 *
 * @example
 * if (error instanceof StoreUnavailableError) res.status(503).end();
 */
export class StoreUnavailableError extends Error {
  override readonly name = 'StoreUnavailableError';
}
