// What a store does for one caller at a time.
import { deepStrictEqual as same } from 'node:assert';
import { randomId } from '../ceremony.js';
import { added, newChallenge, newCredential, newUserId, type Rules, useAt } from './check.js';

const MAX_COUNT = 2 ** 32 - 1;

const swapCase = (text: string): string =>
  text.replace(/[a-z]/gi, (letter) => (letter < 'a' ? letter.toLowerCase() : letter.toUpperCase()));

export const RECORD_RULES: Rules = {
  async 'gives a challenge back whole, once'({ store }) {
    const large = newChallenge({ user: { id: newUserId(), handle: randomId(64) }, state: `"${randomId(12_000)}"` });
    for (const challenge of [newChallenge(), large]) {
      await store.addChallenge(challenge);
      same(await store.takeChallenge(swapCase(challenge.challenge)), undefined);
      same(await store.takeChallenge(challenge.challenge), challenge);
      same(await store.takeChallenge(challenge.challenge), undefined);
    }
  },

  async 'sweeps the challenges that have expired, and no others'({ store }) {
    // Ahead of any real sweep, and short of the other checks' challenges.
    const now = Date.now() + 60_000;
    const [due, later] = [newChallenge({ expiresAt: now }), newChallenge({ expiresAt: now + 1 })];
    await store.addChallenge(due);
    await store.addChallenge(later);
    await store.removeExpiredChallenges(now);
    same(await store.takeChallenge(due.challenge), undefined);
    same(await store.takeChallenge(later.challenge), later);
  },

  async 'gives a credential back whole, at the largest sizes, with its evidence'({ store }) {
    const credential = newCredential({
      id: randomId(1023),
      userId: `ñ${randomId(191)}`,
      publicKey: randomId(2700),
      signCount: MAX_COUNT,
      label: '🔑'.repeat(256),
      lastUsedAt: Date.UTC(2100, 0, 1),
    });
    const evidence = { attestationObject: randomId(40_000), clientDataJSON: randomId(200) };
    same(await store.addCredential(credential, { limit: 1, evidence }), 'added');
    same(await store.findCredential(credential.id), credential);
    same(await store.listCredentials(credential.userId), [credential]);
    same(await store.findEvidence(credential.id), evidence);
    same(await store.findEvidence((await added(store)).id), undefined);
  },

  async 'tells ids apart by letter case'({ store }) {
    const { id, userId } = await added(store);
    same(await store.findCredential(swapCase(id)), undefined);
    same(await store.listCredentials(swapCase(userId)), []);
  },

  async 'tells users apart by accents and trailing spaces, which some collations ignore'({ store }) {
    const stem = newUserId();
    const { id } = await added(store, { userId: `${stem}n` });
    await store.addChallenge(newChallenge({ user: { id: `${stem}n`, handle: randomId(32) } }));
    for (const other of [`${stem}N`, `${stem}ñ`, `${stem}n `]) {
      same(await store.listCredentials(other), []);
      same(await store.findPendingHandle(other), undefined);
      same(await store.removeCredential(other, id, { keepLast: false }), 'unknown');
    }
  },

  async "lists a user's keys oldest first, and none for a stranger"({ store }) {
    const userId = newUserId();
    const second = await added(store, { userId, createdAt: 2000 });
    const third = await added(store, { userId, createdAt: 3000 });
    const first = await added(store, { userId, createdAt: 1000 });
    same(await store.listCredentials(userId), [first, second, third]);
    same(await store.listCredentials(''), []);
  },

  async 'finds the handle of a pending registration, until its challenge is taken'({ store }) {
    const user = { id: newUserId(), handle: randomId(32) };
    same(await store.findPendingHandle(user.id), undefined);
    const pending = newChallenge({ user });
    await store.addChallenge(pending);
    await added(store, { userId: user.id });
    same(await store.findPendingHandle(user.id), user.handle);
    await store.takeChallenge(pending.challenge);
    same(await store.findPendingHandle(user.id), undefined);
  },

  async 'never replaces a credential, nor passes the limit'({ store }) {
    const held = await added(store);
    const evidence = { attestationObject: 'b3RoZXI', clientDataJSON: 'b3RoZXI' };
    same(await store.addCredential(newCredential({ id: held.id }), { limit: 1, evidence }), 'exists');
    same(await store.addCredential(newCredential({ userId: held.userId }), { limit: 1 }), 'full');
    same(await store.listCredentials(held.userId), [held]);
    same(await store.findEvidence(held.id), undefined);
  },

  async 'records a sign-in only if its counter grew, or stayed at 0'({ store }) {
    const credential = await added(store);
    const outcomes: string[] = [];
    for (const count of [0, 0, 5, 5, 4, 0, MAX_COUNT]) {
      outcomes.push(await store.recordUse(credential.userId, credential.id, useAt(count)));
    }
    same(outcomes, ['recorded', 'recorded', 'recorded', 'regressed', 'regressed', 'regressed', 'recorded']);
  },

  async 'writes all of a sign-in, and nothing of a refused one'({ store }) {
    const credential = await added(store, { uvInitialized: false });
    const use = { signCount: 7, backupEligible: true, backedUp: true, uvInitialized: true, lastUsedAt: 1234 };
    await store.recordUse(credential.userId, credential.id, use);
    await store.recordUse(credential.userId, credential.id, useAt(6));
    same(await store.findCredential(credential.id), { ...credential, ...use });
  },

  async "lets nobody use, rename or remove another user's key"({ store }) {
    const credential = await added(store);
    const { userId: other } = await added(store);
    same(await store.recordUse(other, credential.id, useAt(1)), 'unknown');
    same(await store.renameCredential(other, credential.id, 'Taken'), 'unknown');
    same(await store.removeCredential(other, credential.id, { keepLast: false }), 'unknown');
    same(await store.findCredential(credential.id), credential);
  },

  async 'renames a key, also to the label that it has'({ store }) {
    const { userId, id } = await added(store);
    same(await store.renameCredential(userId, id, 'Azul'), 'renamed');
    same(await store.renameCredential(userId, id, 'Azul'), 'renamed');
    same((await store.findCredential(id))?.label, 'Azul');
  },

  async 'removes a key with its evidence, and keeps the last one of an RP ID if told to'({ store }) {
    const kept = await added(store);
    const { userId } = kept;
    const spare = newCredential({ userId });
    await store.addCredential(spare, { limit: 2, evidence: { attestationObject: 'YQ', clientDataJSON: 'Yg' } });
    same(await store.removeCredential(userId, spare.id, { keepLast: true }), 'removed');
    same([await store.findCredential(spare.id), await store.findEvidence(spare.id)], [undefined, undefined]);
    same(await store.recordUse(userId, spare.id, useAt(1)), 'unknown');
    await added(store, { userId, rpId: 'elsewhere.example' });
    same(await store.removeCredential(userId, kept.id, { keepLast: true }), 'last');
    same(await store.removeCredential(userId, kept.id, { keepLast: false }), 'removed');
  },

  async "removes a user's keys and pending registrations, and nobody else's"({ store }) {
    const [gone, other] = [await added(store), await added(store)];
    const pending = newChallenge({ user: { id: gone.userId, handle: gone.userHandle } });
    const unrelated = newChallenge({ user: { id: other.userId, handle: other.userHandle } });
    const spare = newCredential({ userId: gone.userId });
    await store.addCredential(spare, { limit: 2, evidence: { attestationObject: 'YQ', clientDataJSON: 'Yg' } });
    await store.addChallenge(pending);
    await store.addChallenge(unrelated);
    await store.removeUser(gone.userId);
    same([await store.findCredential(spare.id), await store.findEvidence(spare.id)], [undefined, undefined]);
    same(await store.takeChallenge(unrelated.challenge), unrelated);
    same(await store.findCredential(gone.id), undefined);
    same(await store.takeChallenge(pending.challenge), undefined);
    same(await store.findCredential(other.id), other);
  },

  async 'scans every key once, a page at a time'({ store }) {
    const mine: string[] = [];
    for (const start of ['a', 'B', '-', '_', '0']) mine.push((await added(store, { id: start + randomId(20) })).id);
    const seen: string[] = [];
    for (let page = await store.scanCredentials('', 2); page.length > 0; ) {
      same(page.length <= 2, true, 'a page is longer than its limit');
      same(seen.includes(page[0]?.id ?? ''), false, 'a key came twice');
      seen.push(...page.map(({ id }) => id));
      page = await store.scanCredentials(seen.at(-1) ?? '', 2);
    }
    same(seen.filter((id) => mine.includes(id)).sort(), mine.sort());
  },
};
