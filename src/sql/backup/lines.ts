import { Buffer } from 'node:buffer';

const MAX_LINE_LENGTH = 1 << 20;

/**
 * The lines of an ASCII file, without their endings. Windows may have saved it with CRLF, a byte-order mark or as
 * UTF-16, all of which only add bytes that the format never holds.
 */
export async function* linesOf(chunks: AsyncIterable<Uint8Array>): AsyncGenerator<string> {
  let rest = '';
  let first = true;
  for await (const chunk of chunks) {
    const text = rest + Buffer.from(chunk).toString('latin1').replaceAll('\0', '').replaceAll('\r', '');
    const lines: string[] = (first ? text.replace(/^[\xef\xbb\xbf\xfe\xff]+/, '') : text).split('\n');
    first &&= lines.length === 1;
    rest = lines.pop() ?? '';
    yield* lines;
    // No export has such a line, so the reader will refuse it.
    if (rest.length > MAX_LINE_LENGTH) break;
  }
  if (rest) yield rest;
}
