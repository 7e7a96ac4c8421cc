import { expect, test } from 'vitest';
import { createMemoryStore } from '../../src/index.js';
import { newChallenge, newCredential } from '../../src/testing/contract/check.js';
import { storeContract } from '../../src/testing/index.js';

test.each(storeContract)('the memory store $name', async ({ run }) => {
  await expect(run(createMemoryStore())).resolves.toBeUndefined();
});

async function survivors(maxChallenges, count) {
  const store = createMemoryStore({ maxChallenges });
  const ids = Array.from({ length: count }, (_, index) => String(index));
  for (const id of ids) await store.addChallenge(newChallenge({ challenge: id, user: { id, handle: id } }));
  const handles = await Promise.all(ids.map((id) => store.findPendingHandle(id)));
  const taken = await Promise.all(ids.map((id) => store.takeChallenge(id)));
  expect(taken.map((challenge) => challenge?.challenge)).toEqual(handles);
  return handles.filter(Boolean).map(Number);
}

test('a flood of unfinished ceremonies pushes the oldest out', async () => {
  expect(await survivors(10, 10)).toHaveLength(10);
  expect(await survivors(10, 11)).toEqual([2, 3, 4, 5, 6, 7, 8, 9, 10]);
  expect(await survivors(1, 3)).toEqual([2]);
  expect((await survivors(100, 5000)).length).toBeLessThanOrEqual(100);
});

test.each([0, 1.5, '9'])('maxChallenges may not be %j', (maxChallenges) => {
  expect(() => createMemoryStore({ maxChallenges })).toThrow(new TypeError('maxChallenges must be 1 or more'));
});

test("nothing that is stored changes with the caller's object", async () => {
  const store = createMemoryStore();
  const credential = newCredential();
  const before = structuredClone(credential);
  await store.addCredential(credential, { limit: 1 });
  for (const copy of [credential, await store.findCredential(before.id), ...(await store.scanCredentials('', 1))]) {
    copy.transports.push('changed');
  }
  expect(await store.listCredentials(before.userId)).toEqual([before]);
});
