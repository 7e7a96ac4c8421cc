import type { Policy } from '../verify/policy.js';

/** What an operator decides. Durations are milliseconds. */
export interface ServiceConfig {
  rpId: string;
  rpName: string;
  origins: readonly string[];
  policy: Partial<Policy>;
  signup: 'open' | 'invite';
  sessionLifetime: number;
}
