import type { Store } from '../relying-party/store.js';
import { storesOf } from './contract/check.js';
import { RACE_RULES } from './contract/races.js';
import { RECORD_RULES } from './contract/records.js';

/** One rule that every store keeps. */
export interface StoreCheck {
  name: string;
  /** Rejects if the rule is broken. `others` are further connections to the same data, for the races to spread over. */
  run(store: Store, ...others: Store[]): Promise<void>;
}

/**
 * The checks that a `Store` of your own must pass, for any test runner. They leave rows behind, so use a test database.
 *
 * @example
 * for (const { name, run } of storeContract) test(name, async () => run(await openMyStore(), await openMyStore()));
 */
export const storeContract: readonly StoreCheck[] = Object.entries({ ...RECORD_RULES, ...RACE_RULES }).map(
  ([name, check]) => ({ name, run: (store, ...others) => check(storesOf(store, others)) }),
);
