import { decode } from 'cborg';
import fc from 'fast-check';
import { Der } from '../../src/parse/der.js';
import { encodeCbor } from '../../src/testing/assemble.js';
import { element } from '../../src/testing/der-writer.js';

const pick = fc.nat(1 << 24);
// Lengths, tags and markers that readers treat specially.
const byte = fc.oneof(fc.nat(255), fc.constantFrom(0, 1, 0x1f, 0x30, 0x5f, 0x7f, 0x80, 0x81, 0x84, 0x9f, 0xbf, 0xff));
const someBytes = fc.array(byte, { maxLength: 12 }).map((values) => Buffer.from(values));

const edit = fc.tuple(fc.constantFrom('flip', 'set', 'insert', 'delete', 'repeat', 'cut'), pick, byte, someBytes);

function applyEdit(bytes, [kind, where, value, extra]) {
  const at = where % (bytes.length + 1);
  const [before, after] = [bytes.subarray(0, at), bytes.subarray(at)];
  const parts = {
    flip: [before, Buffer.of(after[0] ^ (1 << (value % 8))), after.subarray(1)],
    set: [before, Buffer.of(value), after.subarray(1)],
    insert: [before, extra, after],
    delete: [before, after.subarray(extra.length)],
    repeat: [before, after.subarray(0, value), after],
    cut: [before],
  };
  return Buffer.concat(parts[kind]);
}

/** A function that changes a few bytes. */
export const byteChange = fc
  .array(edit, { minLength: 1, maxLength: 3 })
  .map((edits) =>
    Object.assign((bytes) => edits.reduce(applyEdit, Buffer.from(bytes)), { toString: () => fc.stringify(edits) }),
  );

function derChildren(node) {
  try {
    // An OCTET STRING often holds more DER, as every extension does.
    return node.tag & 0x20 || node.tag === 0x04 ? node.children(node.tag) : [];
  } catch {
    return [];
  }
}

function tagBytes({ bytes, tag }) {
  return [...bytes.subarray(0, tag > 0xff ? bytes.findIndex((each, at) => at > 0 && each < 0x80) + 1 : 1)];
}

/** A function that changes one element of some DER, and mends the lengths around it, so that readers get that far. */
export const derChange = fc
  .tuple(pick, fc.constantFrom('drop', 'double', 'empty', 'retag', 'content'), byte, byteChange)
  .map(([where, kind, tag, change]) => (bytes) => {
    const count = (node) => derChildren(node).reduce((sum, child) => sum + count(child), 1);
    const root = Der.read(Buffer.from(bytes));
    let remaining = where % count(root);
    const rebuild = (node) => {
      const content = node.content(node.tag);
      if (remaining-- !== 0) {
        const children = derChildren(node);
        return children.length > 0 ? element(tagBytes(node), ...children.map(rebuild)) : node.bytes;
      }
      if (kind === 'drop' || kind === 'double') return Buffer.concat(kind === 'drop' ? [] : [node.bytes, node.bytes]);
      if (kind === 'retag') return element(tag, content);
      return element(tagBytes(node), kind === 'empty' ? Buffer.alloc(0) : change(content));
    };
    return rebuild(root);
  });

const hostile = fc.constantFrom('__proto__', 'constructor', '', '\0', '\ud800', 2 ** 53, -1, 1.5, { toString: 1 });
const jsonValue = fc.oneof(hostile, fc.jsonValue({ maxDepth: 2 }));
const cborValue = fc.oneof(jsonValue, someBytes, fc.bigInt(0n, 2n ** 64n - 1n), fc.integer({ min: -260, max: 8 }));

/** Changes one member somewhere inside maps, lists and objects: it goes, or is replaced, or has its bytes changed. */
function memberChange(values, changeBytes) {
  return fc
    .tuple(fc.array(pick, { minLength: 1, maxLength: 5 }), fc.nat(3), values, byteChange)
    .map(([path, how, value, change]) => {
      const visit = (node, depth) => {
        const isBranch = typeof node === 'object' && node !== null && !(node instanceof Uint8Array);
        const entries = isBranch ? [...(node instanceof Map ? node : Object.entries(node))] : [];
        if (depth === path.length || entries.length === 0)
          return how === 0 ? undefined : how === 1 ? value : (changeBytes(node, change) ?? value);
        const chosen = path[depth] % entries.length;
        const changed = entries
          .map(([key, member], index) => [key, index === chosen ? visit(member, depth + 1) : member])
          .filter(([, member]) => member !== undefined);
        if (Array.isArray(node)) return changed.map(([, member]) => member);
        return node instanceof Map ? new Map(changed) : Object.fromEntries(changed);
      };
      return (root) => visit(root, 0);
    });
}

export const jsonChange = memberChange(jsonValue, (node, change) =>
  typeof node === 'string' ? change(Buffer.from(node, 'base64url')).toString('base64url') : undefined,
);

/** A function that changes one member of some CBOR, and leaves it well formed. */
export const cborChange = memberChange(cborValue, (node, change) =>
  node instanceof Uint8Array ? change(node) : undefined,
).map((change) => (bytes) => encodeCbor(change(decode(bytes, { useMaps: true }))));
