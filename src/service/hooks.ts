// The service's accounts and sessions, as `cerrojo/http` asks any app for them.
import { WebAuthnError } from '../error.js';
import { TokenCookie } from '../http/cookies.js';
import type { Call, HandlerOptions } from '../http/options.js';
import { Refusal } from '../http/problem.js';
import type { Change, Commit } from '../relying-party/events.js';
import type { RelyingParty } from '../relying-party/relying-party.js';
import type { Database, Transaction } from '../sql/database.js';
import { SqlStore, withUserLocked } from '../sql/store.js';
import { findAccount, findAccountByName } from './accounts.js';
import type { ServiceConfig } from './config.js';
import { type Admission, admit, screenApplicant } from './enrolment.js';
import { endKeySessions, endSession, findSession, startSession } from './sessions.js';

/** What the service knows of one request. */
export interface Visit {
  address: string;
  /** The session that this request's ceremony began. */
  token?: string;
}

export function sessionCookie(rp: RelyingParty): TokenCookie {
  return new TokenCookie('cerrojo-session', rp.origins, { sameSite: 'Lax' });
}

export function serviceHooks(
  database: Database,
  relyingParty: RelyingParty,
  config: ServiceConfig,
): HandlerOptions<Visit> {
  const cookie = sessionCookie(relyingParty);

  /** A change to a key, with all that follows from it: all of it is stored, or none. */
  async function store(
    tx: Transaction,
    change: Change,
    apply: Parameters<Commit>[1],
    call: Call<Visit>,
  ): Promise<void> {
    const admission = change.data as Admission | undefined;
    if (admission) await admit(tx, change.userId, admission, change.at.getTime());

    const account = await findAccount(tx, change.userId);
    if (!account) throw new WebAuthnError('unknown-credential', "the credential's account does not exist");
    if (account.disabled) throw new Refusal('account-disabled', 'this account is disabled');

    const signsIn = change.type === 'signed-in' || admission !== undefined;
    const presented = cookie.read(call.request);
    // Asked again under the lock, so that a key revoked a moment ago cannot leave another behind.
    if (!signsIn && !(await findSession(tx, presented))) throw new Refusal('not-signed-in', 'nobody is signed in');

    await apply(new SqlStore(tx));
    if (change.type === 'removed') await endKeySessions(tx, change);
    if (signsIn) {
      await endSession(tx, presented);
      call.context.token = await startSession(tx, change, config.sessionLifetime);
    }
  }

  return {
    relyingParty,
    findUserId: async (name) => (await findAccountByName(database, name))?.id,
    getSession: ({ request }) => findSession(database, cookie.read(request)),
    mayRegister: (applicant) => screenApplicant(database, config.signup, applicant),
    commit: (change, apply, call) => withUserLocked(database, change.userId, (tx) => store(tx, change, apply, call)),
    signIn(_, { request, context, setCookie }) {
      if (context.token) setCookie(cookie.write(request, context.token, Math.floor(config.sessionLifetime / 1000)));
    },
    async signOut({ request, setCookie }) {
      await endSession(database, cookie.read(request));
      setCookie(cookie.write(request, '', 0));
    },
  };
}
