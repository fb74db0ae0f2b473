import { spawn } from 'node:child_process';
import { join } from 'node:path';
import fc from 'fast-check';
import { expect, it } from 'vitest';
import { decodeText, encodeText, readText } from '../../src/ground/text.ts';
import { run } from '../support/commands.ts';
import { scratch } from '../support/files.ts';

const clean = 'CONFIG_A=y\nCONFIG_B="é"\n';

it.each([
  ['CRLF', Buffer.from(clean.replaceAll('\n', '\r\n'))],
  ['CR', Buffer.from(clean.replaceAll('\n', '\r'))],
  ['a UTF-8 mark', Buffer.from(`\ufeff${clean}`)],
  ['UTF-16LE', Buffer.from(`\ufeff${clean}`, 'utf16le')],
  ['UTF-16BE', Buffer.from(`\ufeff${clean}`, 'utf16le').swap16()],
])('reads a file with %s as the clean one', (_, bytes) => {
  expect(decodeText(bytes)).toBe(clean);
});

it('writes back bytes that are not UTF-8 unharmed', () => {
  const byte = fc.integer({ min: 0, max: 255 }).filter((value) => value !== 13);
  fc.assert(
    fc.property(fc.array(byte), (values) => {
      const bytes = Buffer.from([35, ...values]);
      expect(encodeText(decodeText(bytes))).toEqual(bytes);
    }),
  );
});

it('tells an absent file from a directory', () => {
  const directory = scratch({ file: 'x' });
  expect(readText(join(directory, 'none'))).toBeUndefined();
  expect(readText(join(directory, 'file/below'))).toBeUndefined();
  expect(() => readText(directory)).toThrow('this is a directory');
});

it('reads a pipe to its end, but no further than the limit', () => {
  const pipe = join(scratch(), 'pipe');
  run('mkfifo', [pipe]);
  spawn('sh', ['-c', 'echo short > "$0"', pipe]);
  expect(readText(pipe)).toBe('short\n');
  spawn('sh', ['-c', 'yes > "$0"', pipe], { stdio: 'ignore' });
  expect(() => readText(pipe)).toThrow('larger than the limit of 64 MiB');
});
