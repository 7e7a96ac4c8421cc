import { ensure } from './statement.js';

export const COMPOUND = 'compound';

// Each statement costs a signature and a certificate path.
const MAX_STATEMENTS = 8;

/** WebAuthn §8.9: the statements inside a compound one. All of them must verify. */
export function compoundParts(statement: unknown): { format: string; members: unknown }[] {
  ensure(Array.isArray(statement), 'the statement must be a list');
  ensure(
    statement.length >= 2 && statement.length <= MAX_STATEMENTS,
    `it must hold 2 to ${MAX_STATEMENTS} statements, but holds ${statement.length}`,
  );
  return statement.map((part: unknown) => {
    ensure(part instanceof Map, 'each statement must be a map');
    const format: unknown = part.get('fmt');
    ensure(typeof format === 'string', 'each statement must have a fmt');
    ensure(format !== COMPOUND, 'compound statements must not be nested');
    return { format, members: part.get('attStmt') };
  });
}
