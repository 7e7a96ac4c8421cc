import { foldName } from '../relying-party/names.js';
import type { Sql } from '../sql/database.js';
import { query } from '../sql/query.js';
import { claimer, type Row } from '../sql/tables.js';

export type Account = Row<'cerrojo_accounts'>;

const claim = claimer('cerrojo_accounts');
const selectById = query((db, { id }: { id: string }) =>
  db.selectFrom('cerrojo_accounts').selectAll().where('id', '=', id),
);
const selectByName = query((db, { folded }: { folded: string }) =>
  db.selectFrom('cerrojo_accounts').selectAll().where('folded_name', '=', folded),
);

export async function findAccount(sql: Sql, id: string): Promise<Account | undefined> {
  return (await selectById(sql, { id }))[0];
}

export async function findAccountByName(sql: Sql, name: string): Promise<Account | undefined> {
  return (await selectByName(sql, { folded: foldName(name) }))[0];
}

/** Creates an account, unless its name is taken. */
export async function claimAccount(
  sql: Sql,
  { id, name, displayName }: { id: string; name: string; displayName: string },
  now: number,
): Promise<Account | undefined> {
  const account = { id, name, folded_name: foldName(name), display_name: displayName, disabled: 0, created_at: now };
  return (await claim(sql, account)) ? account : undefined;
}
