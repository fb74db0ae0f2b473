// UTF-8 in plain ECMAScript, since the kernel has no TextEncoder. Nearly all that passes through is ASCII, so both
// directions copy units and leave the rest to V8's URI codec.

/** Arguments to one call: far below V8's limit. */
const CHUNK = 8192;
const NOT_ASCII = /[\u0080-\uffff]+/g;
const LONE_SURROGATE = /\p{Surrogate}/gu;
const REPLACEMENT = '\ufffd';

export function encodeUtf8(text: string): Uint8Array {
  const units = text.replace(NOT_ASCII, encodeRun);
  const bytes = new Uint8Array(units.length);
  for (let at = 0; at < units.length; at++) bytes[at] = units.charCodeAt(at);
  return bytes;
}

export function utf8Length(text: string): number {
  return text.replace(NOT_ASCII, encodeRun).length;
}

/** A run of bytes that is not UTF-8 reads as U+FFFD. */
export function decodeUtf8(bytes: Uint8Array): string {
  let units = '';
  for (let at = 0; at < bytes.length; at += CHUNK) {
    units += Reflect.apply(String.fromCharCode, null, bytes.subarray(at, at + CHUNK));
  }
  return units.replace(NOT_ASCII, decodeRun);
}

/** The NUL-terminated string that starts at `offset`, if there is one. */
export function stringAt(bytes: Uint8Array, offset: number): string | undefined {
  const end = bytes.indexOf(0, offset);
  return end === -1 ? undefined : decodeUtf8(bytes.subarray(offset, end));
}

function encodeRun(run: string): string {
  return encodeURIComponent(run.replace(LONE_SURROGATE, REPLACEMENT)).replace(/%(..)/g, (_, hex) =>
    String.fromCharCode(Number.parseInt(hex, 16)),
  );
}

function decodeRun(run: string): string {
  try {
    return decodeURIComponent(run.replace(/./gs, (unit) => `%${unit.charCodeAt(0).toString(16)}`));
  } catch {
    return REPLACEMENT;
  }
}
