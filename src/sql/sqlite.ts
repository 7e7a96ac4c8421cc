import type { Store } from '../relying-party/store.js';
import { openSqlite } from './sqlite-database.js';
import { OwningStore } from './store.js';

/**
 * Opens a store in a SQLite file, creating and migrating it as needed. Several processes may share the file.
 * Every write is synced to disk before it resolves. Needs the `better-sqlite3` package.
 *
 * @example
 * const store = await openSqliteStore('keys.db');
 */
export async function openSqliteStore(file: string): Promise<Store & { close(): Promise<void> }> {
  if (typeof file !== 'string' || file === '') throw new TypeError('openSqliteStore needs the path of a file');
  return new OwningStore(await openSqlite(file));
}
