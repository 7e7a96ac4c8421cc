// The structures of TPM 2.0. `changes` replaces fields, in hex or as bytes.
import { hex } from './parts.js';

const join = (fields) =>
  Buffer.concat(Object.values(fields).map((each) => (typeof each === 'string' ? hex(each) : each)));
const CURVES = { 'P-256': '0003', 'P-384': '0004', 'P-521': '0005' };

export const sized = (bytes) => Buffer.concat([Buffer.of(bytes.length >> 8, bytes.length & 0xff), bytes]);

export function pubAreaOf({ kind, jwk }, changes = {}) {
  const part = (name) => sized(Buffer.from(jwk[name], 'base64url'));
  const head = { nameAlg: '000b', attributes: '00060472', authPolicy: '0002 abcd', symmetric: '0010', scheme: '0010' };
  return kind === 'RSA'
    ? join({ type: '0001', ...head, keyBits: '0800', exponent: '00000000', n: part('n'), ...changes })
    : join({ type: '0023', ...head, curve: CURVES[kind], kdf: '0010', x: part('x'), y: part('y'), ...changes });
}

export const certInfoOf = (extraData, name, changes = {}) =>
  join({
    magic: 'ff544347',
    type: '8017',
    qualifiedSigner: '0003 010203',
    extraData: sized(extraData),
    clockAndFirmware: Buffer.alloc(25, 7),
    name: sized(name),
    qualifiedName: '0001 09',
    ...changes,
  });
