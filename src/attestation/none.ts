import { ensure, type Format } from './statement.js';

/** WebAuthn §8.7. */
export const none: Format = (members) => {
  ensure(members.size === 0, 'the statement must be empty');
  return { type: 'none' };
};
