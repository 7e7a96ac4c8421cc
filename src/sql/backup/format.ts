// The export format: JSON Lines in ASCII. A header, a line for each row, and a trailer that proves the file whole.
import type { Schema } from '../schema.js';

export const FORMAT = 'cerrojo-export';
/** A released version is read for good. When a table changes, raise this and convert older rows as they are read. */
export const VERSION = 1;

export const BATCH = 500;

/**
 * What is exported, parents before children, with the key by which each table is paged. Challenges are left out:
 * restoring one that was since spent would let its response in again.
 */
export const TABLES = {
  secrets: { table: 'cerrojo_secrets', key: 'name', start: '' },
  accounts: { table: 'cerrojo_accounts', key: 'id', start: '' },
  credentials: { table: 'cerrojo_credentials', key: 'id', start: '' },
  evidence: { table: 'cerrojo_evidence', key: 'credential_id', start: '' },
  sessions: { table: 'cerrojo_sessions', key: 'token_hash', start: '' },
  invitations: { table: 'cerrojo_invitations', key: 'token_hash', start: '' },
  audit: { table: 'cerrojo_audit', key: 'id', start: 0 },
} as const satisfies Record<string, { table: keyof Schema; key: string; start: string | number }>;

export type TableName = keyof typeof TABLES;
export type Counts = Record<TableName, number>;

export const TABLE_NAMES = Object.keys(TABLES) as readonly TableName[];

export function noRows(): Counts {
  return Object.fromEntries(TABLE_NAMES.map((name) => [name, 0])) as Counts;
}
