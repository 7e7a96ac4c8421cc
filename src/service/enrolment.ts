// Who may enrol a key: asked when a registration begins, and settled in the transaction that stores the key.
import { randomUUID } from 'node:crypto';
import type { Applicant } from '../http/options.js';
import { Refusal } from '../http/problem.js';
import type { User } from '../relying-party/registration.js';
import type { Sql, Transaction } from '../sql/database.js';
import { claimAccount, findAccountByName } from './accounts.js';
import type { ServiceConfig } from './config.js';

/** What a visitor's registration will do if it succeeds. Until then it reserves nothing. */
export interface Admission {
  name: string;
  displayName: string;
}

export async function screenApplicant(
  sql: Sql,
  signup: ServiceConfig['signup'],
  { session, name, displayName }: Applicant,
): Promise<{ user: User; data?: Admission }> {
  if (session) return { user: session.user };
  if (signup !== 'open' || name === undefined)
    throw new Refusal('invitation-required', 'signing up needs an invitation');
  if (await findAccountByName(sql, name)) throw nameTaken();
  const data = { name, displayName: displayName ?? name };
  return { user: { id: randomUUID(), ...data }, data };
}

export async function admit(tx: Transaction, userId: string, admission: Admission, now: number): Promise<void> {
  if (!(await claimAccount(tx, { id: userId, ...admission }, now))) throw nameTaken();
}

function nameTaken(): Refusal {
  return new Refusal('name-taken', 'an account with this name exists; sign in to add a key to it');
}
