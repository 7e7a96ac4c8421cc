import { failingAs, WebAuthnError } from '../error.js';
import { quote } from '../parse/text.js';
import { none } from './none.js';
import { packed } from './packed.js';
import { ensure, type Format, type Statement, type Subject } from './statement.js';

const FORMATS: ReadonlyMap<string, Format> = new Map([
  ['none', none],
  ['packed', packed],
]);

export const FORMAT_NAMES: readonly string[] = [...FORMATS.keys()];

/** Runs a format's verification procedure. */
export function verifyStatements(format: string, members: unknown, subject: Subject): Statement[] {
  const verify = FORMATS.get(format);
  if (!verify) throw new WebAuthnError('format-not-allowed', `cerrojo does not know the format ${quote(format)}`);
  return failingAs('bad-attestation', `${format} attestation`, () => {
    ensure(members instanceof Map, 'the statement must be a map');
    return [{ format, ...verify(members, subject) }];
  });
}
