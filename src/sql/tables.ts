import type { Insertable, InsertObject } from 'kysely';
import type { Sql } from './database.js';
import { query } from './query.js';
import type { Schema } from './schema.js';

export type Row<Table extends keyof Schema> = Insertable<Schema[Table]>;

/** The columns that a row is written with, for each table that takes whole rows. */
export const COLUMNS = {
  cerrojo_secrets: ['name', 'value'],
  cerrojo_challenges: ['challenge', 'expires_at', 'user_id', 'user_handle', 'state'],
  cerrojo_accounts: ['id', 'name', 'folded_name', 'display_name', 'disabled', 'created_at'],
  cerrojo_credentials: [
    'id',
    'user_id',
    'user_handle',
    'public_key',
    'algorithm',
    'sign_count',
    'transports',
    'aaguid',
    'backup_eligible',
    'backed_up',
    'uv_initialized',
    'label',
    'created_at',
    'last_used_at',
    'attestation_format',
    'attestation_type',
    'attestation_trusted',
    'model_ids',
  ],
  cerrojo_evidence: ['credential_id', 'attestation_object', 'client_data_json'],
  cerrojo_sessions: ['token_hash', 'user_id', 'credential_id', 'signed_in_at', 'expires_at'],
  cerrojo_invitations: ['token_hash', 'name', 'folded_name', 'display_name', 'user_id', 'expires_at'],
  cerrojo_audit: ['at', 'type', 'user_id', 'name', 'folded_name', 'credential_id', 'code', 'detail', 'actor'],
} as const satisfies { [Table in keyof Schema]?: readonly (keyof Schema[Table])[] };

type Table = keyof typeof COLUMNS;

function valuesOf<T extends Table>(table: T, row: Row<T>): InsertObject<Schema, T> {
  const entries = COLUMNS[table].map((column) => [column, (row as Record<string, unknown>)[column]]);
  return Object.fromEntries(entries);
}

/** Inserts a row. */
export function inserter<T extends Table>(table: T): (sql: Sql, row: Row<T>) => Promise<unknown> {
  return query((db, row: Row<T> & object) => db.insertInto(table).values(valuesOf(table, row)));
}

/** Inserts a row unless one of its unique values is taken, and says whether it did. */
export function claimer<T extends Table>(table: T): (sql: Sql, row: Row<T>) => Promise<boolean> {
  const insert = query((db, row: Row<T> & object) =>
    db
      .insertInto(table)
      .values(valuesOf(table, row))
      .onConflict((conflict) => conflict.doNothing())
      .returning((eb) => eb.lit(1).as('claimed')),
  );
  return async (sql, row) => (await insert(sql, row)).length > 0;
}
