// Text files as people really save them. Every text format is read through here, so that none has to know about
// byte-order marks, UTF-16, CRLF or stray Latin-1.
import { isUtf8 } from 'node:buffer';
import { closeSync, openSync, readFileSync, readSync, statSync } from 'node:fs';
import { fail } from './diagnostic.ts';
import { isAbsence } from './system-error.ts';

export const MAX_TEXT_BYTES = 64 << 20;

/** A byte that is not UTF-8 decodes to the lone surrogate ESCAPE + byte, which no valid text holds, and encodes back. */
const ESCAPE = 0xdc00;
const ESCAPED_BYTE = /([\udc80-\udcff])/u;

/** The file's text with `\n` line ends, or undefined if there is no such file. */
export function readText(path: string): string | undefined {
  const bytes = readTextBytes(path);
  return bytes && decodeText(bytes);
}

/** The bytes of a text file, undecoded, or undefined if there is no such file. */
export function readTextBytes(path: string): Buffer | undefined {
  try {
    const stats = statSync(path, { throwIfNoEntry: false });
    if (!stats) return undefined;
    if (stats.isDirectory()) fail('this is a directory, not a file', { location: { file: path } });
    if (stats.size > MAX_TEXT_BYTES) failTooLarge(path);
    if (stats.isFile()) return readFileSync(path);
    // Devices such as /dev/zero never end; /dev/null is a common way to say "no file".
    return stats.isCharacterDevice() && !path.endsWith('stdin') ? Buffer.alloc(0) : readStream(path);
  } catch (thrown) {
    if (isAbsence(thrown)) return undefined;
    throw thrown;
  }
}

/** A pipe has no size to check beforehand. */
function readStream(path: string): Buffer {
  const bytes = Buffer.allocUnsafeSlow(MAX_TEXT_BYTES + 1);
  const descriptor = openSync(path, 'r');
  try {
    for (let length = 0; length < bytes.length; ) {
      const count = readSync(descriptor, bytes, length, bytes.length - length, null);
      if (count === 0) return Buffer.from(bytes.subarray(0, length));
      length += count;
    }
    failTooLarge(path);
  } finally {
    closeSync(descriptor);
  }
}

export function failTooLarge(path: string): never {
  fail(`the file is larger than the limit of ${MAX_TEXT_BYTES >> 20} MiB`, { location: { file: path } });
}

export function decodeText(bytes: Uint8Array): string {
  const text = decode(Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length));
  const unmarked = text.startsWith('\ufeff') ? text.slice(1) : text;
  if (!unmarked.includes('\r')) return unmarked;
  return unmarked.includes('\n') ? unmarked.replace(/\r+(\n|$)/g, '$1') : unmarked.replaceAll('\r', '\n');
}

/** UTF-8, with the bytes that `decodeText` could not read put back as they were. */
export function encodeText(text: string): Buffer {
  if (!ESCAPED_BYTE.test(text)) return Buffer.from(text);
  const pieces = text.split(ESCAPED_BYTE);
  return Buffer.concat(
    pieces.map((piece, i) => (i % 2 ? Buffer.of(piece.charCodeAt(0) - ESCAPE) : Buffer.from(piece))),
  );
}

function decode(bytes: Buffer): string {
  if (bytes[0] === 0xff && bytes[1] === 0xfe) return bytes.toString('utf16le');
  if (bytes[0] === 0xfe && bytes[1] === 0xff) {
    return Buffer.from(bytes.subarray(0, bytes.length & ~1))
      .swap16()
      .toString('utf16le');
  }
  return isUtf8(bytes) ? bytes.toString() : decodeWithEscapes(bytes);
}

function decodeWithEscapes(bytes: Buffer): string {
  let text = '';
  let start = 0;
  for (let at = 0; at < bytes.length; ) {
    const lead = bytes[at] as number;
    const length = lead < 0x80 ? 1 : lead < 0xe0 ? 2 : lead < 0xf0 ? 3 : 4;
    if (length === 1 || isUtf8(bytes.subarray(at, at + length))) {
      at += length;
    } else {
      text += bytes.toString('utf8', start, at) + String.fromCharCode(ESCAPE + lead);
      start = ++at;
    }
  }
  return text + bytes.toString('utf8', start);
}
