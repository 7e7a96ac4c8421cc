// The browser's own JSON helpers are not used: older browsers lack them, and password managers break them.

/** Bytes from this page, or from a password manager's script, whose ArrayBuffer is not this page's. */
export type Bytes = ArrayBuffer | ArrayBufferView;

export function decode(text: string): Uint8Array<ArrayBuffer> {
  return Uint8Array.from(atob(text.replace(/-/g, '+').replace(/_/g, '/')), (character) => character.charCodeAt(0));
}

export function encode(bytes: Bytes): string {
  const view = ArrayBuffer.isView(bytes)
    ? new Uint8Array(bytes.buffer, bytes.byteOffset, bytes.byteLength)
    : new Uint8Array(bytes);
  const binary = Array.from(view, (byte) => String.fromCharCode(byte)).join('');
  return btoa(binary).replace(/\+/g, '-').replace(/\//g, '_').replace(/=/g, '');
}

function mapMembers(object: object, convert: (value: unknown, name: string) => unknown): object {
  return Object.fromEntries(Object.entries(object).map(([name, value]) => [name, convert(value, name)]));
}

/** Copies JSON, decoding the strings under the given names. */
export function decodeMembers(value: unknown, binary: RegExp, name = ''): unknown {
  if (typeof value === 'string') return binary.test(name) ? decode(value) : value;
  if (Array.isArray(value)) return value.map((member) => decodeMembers(member, binary));
  return value && typeof value === 'object'
    ? mapMembers(value, (member, key) => decodeMembers(member, binary, key))
    : value;
}

/** Copies a browser's value as JSON, encoding all that is binary. */
export function encodeMembers(value: unknown): unknown {
  if (!value || typeof value !== 'object') return value;
  if ('byteLength' in value) return encode(value as Bytes);
  return Array.isArray(value) ? value.map(encodeMembers) : mapMembers(value, encodeMembers);
}
