// What a store does for many callers at once. Each race has exactly one winner.
import { deepStrictEqual as same } from 'node:assert';
import { createRelyingParty, type RelyingParty } from '../../relying-party/relying-party.js';
import type { Store } from '../../relying-party/store.js';
import { randomId } from '../ceremony.js';
import { createSoftwareKey, type SoftwareKey } from '../software-key.js';
import { added, newChallenge, newCredential, newUserId, type Rules, tally, useAt } from './check.js';

function partyOn(store: Store): RelyingParty {
  return createRelyingParty({ id: 'localhost', name: 'Contract', origins: ['http://localhost:8080'], store });
}

async function enrol(store: Store, key: SoftwareKey): Promise<string> {
  const rp = partyOn(store);
  const options = await rp.startRegistration({ user: { id: newUserId(), name: 'contract' } });
  return (await rp.finishRegistration(key.register(options))).userId;
}

function finish(store: Store, response: unknown): Promise<string> {
  return partyOn(store)
    .finishAuthentication(response)
    .then(
      () => 'signed in',
      (error) => error.code ?? String(error),
    );
}

export const RACE_RULES: Rules = {
  async 'gives a challenge to one of many takers'({ store, race }) {
    const challenge = newChallenge();
    await store.addChallenge(challenge);
    const taken = await race((each) => each.takeChallenge(challenge.challenge), 16);
    same(tally(taken.map(Boolean)), { true: 1, false: 15 });
  },

  async 'signs in once on a response sent many times at once, even from a key without a counter'({ store, race }) {
    const key = createSoftwareKey({ counter: false });
    const userId = await enrol(store, key);
    const response = key.authenticate(await partyOn(store).startAuthentication({ userId }));
    same(tally(await race((each) => finish(each, response), 16)), { 'signed in': 1, 'unknown-challenge': 15 });
  },

  async 'signs in one of several clones that reach the same counter'({ store, race }) {
    const key = createSoftwareKey();
    const userId = await enrol(store, key);
    const start = (each: Store): ReturnType<RelyingParty['startAuthentication']> =>
      partyOn(each).startAuthentication({ userId });
    const responses = (await race(start, 8)).map((options) => key.clone().authenticate(options));
    const outcomes = await race((each, index) => finish(each, responses[index]), 8);
    same(tally(outcomes), { 'signed in': 1, 'counter-regressed': 7 });
  },

  async 'ends at the highest of many counters'({ store, race }) {
    const { userId, id } = await added(store);
    await race((each, index) => each.recordUse(userId, id, useAt(16 - index)), 16);
    same((await store.findCredential(id))?.signCount, 16);
  },

  async 'never lets a renaming put an older counter back'({ store, race }) {
    const { userId, id } = await added(store);
    for (let count = 1; count <= 8; count++) {
      await race<unknown>(
        (each, index) =>
          index === count % 2
            ? each.recordUse(userId, id, useAt(count))
            : each.renameCredential(userId, id, `${count}`),
        2,
      );
      const stored = await store.findCredential(id);
      same([stored?.signCount, stored?.label], [count, `${count}`]);
    }
  },

  async 'never lets a sign-in bring a removed key back'({ store, race }) {
    for (let round = 0; round < 8; round++) {
      const { userId, id } = await added(store);
      await race<unknown>(
        (each, index) =>
          index === round % 2
            ? each.recordUse(userId, id, useAt(1))
            : each.removeCredential(userId, id, { keepLast: false }),
        2,
      );
      same(await store.findCredential(id), undefined);
    }
  },

  async 'gives a credential id to one of many users'({ store, race }) {
    const id = randomId(32);
    const claims = Array.from({ length: 16 }, () => newCredential({ id }));
    const outcomes = await race(
      (each, index) => each.addCredential(claims[index] ?? newCredential(), { limit: 32 }),
      16,
    );
    same(tally(outcomes), { added: 1, exists: 15 });
    same(await store.findCredential(id), claims[outcomes.indexOf('added')]);
  },

  async "gives a user's last free place to one of many keys"({ store, race }) {
    const { userId } = await added(store);
    const outcomes = await race((each) => each.addCredential(newCredential({ userId }), { limit: 2 }), 16);
    same(tally(outcomes), { added: 1, full: 15 });
  },

  async 'lets one of two removals through, where both would take the last key'({ store, race }) {
    // Two callers overlap only now and then.
    for (let round = 0; round < 8; round++) {
      const userId = newUserId();
      const ids = [(await added(store, { userId })).id, (await added(store, { userId })).id];
      const outcomes = await race(
        (each, index) => each.removeCredential(userId, ids[index] ?? '', { keepLast: true }),
        2,
      );
      same(tally(outcomes), { removed: 1, last: 1 });
      same((await store.listCredentials(userId)).length, 1);
    }
  },

  async 'keeps one secret, whoever offers another'({ store, race }) {
    const kept = await race((each) => each.keepSecret(randomId(32)), 16);
    const secret = await store.keepSecret(randomId(32));
    same([secret.length, tally(kept)], [43, { [secret]: 16 }]);
  },
};
