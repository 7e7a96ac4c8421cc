import { randomBytes } from 'node:crypto';
import { sha256 } from '../parse/bytes.js';

const TOKEN = /^[\w-]{43}$/;

/** 32 random bytes. */
export function randomToken(): string {
  return randomBytes(32).toString('base64url');
}

export function isToken(value: unknown): value is string {
  return typeof value === 'string' && TOKEN.test(value);
}

/** Stands for a secret or a long id in storage. */
export function fingerprint(value: string): string {
  return sha256(value).toString('base64url');
}
