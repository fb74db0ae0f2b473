/** Finds accidents. Loading node:crypto or node:zlib would take longer than this does for a small build's state. */
export function checksum(bytes: Uint8Array): number {
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  const whole = bytes.length - (bytes.length % 4);
  const padded = bytes.subarray(whole).reduceRight((word, byte) => (word << 8) | byte, 0);
  let sum = bytes.length;
  for (let at = 0, end = bytes.length; at < end; at += 4) {
    sum = Math.imul(sum ^ (at < whole ? view.getInt32(at, true) : padded), 0x9e3779b1);
    sum ^= sum >>> 15;
  }
  return sum >>> 0;
}
