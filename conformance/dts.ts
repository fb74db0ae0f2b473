// Linux's own device trees and overlays: we must write the bytes that cpp and dtc write, and read theirs back.
import { join } from 'node:path';
import fastGlob from 'fast-glob';
import { readFdt } from '../src/formats/fdt.h.ts';
import { writeFdt } from '../src/kbuild/dtc/blob.ts';
import { disagreement, theirBlob } from './dts/dtc.ts';
import { linuxSource } from './references.ts';
import type { Suite } from './suite.ts';

export const run: Suite = async function* ({ quick }) {
  const linux = linuxSource();
  const includePath = [join(linux, 'scripts/dtc/include-prefixes')];
  for (const [name, ending, step] of [
    ['overlays', 'dtso', 10],
    ['boards', 'dts', 60],
  ] as const) {
    const all = fastGlob.sync(`arch/*/boot/dts/**/*.${ending}`, { cwd: linux, absolute: true }).sort();
    const written: string[] = [];
    const read: string[] = [];
    let compared = 0;
    for (const [index, path] of all.filter((_, index) => !quick || index % step === 0).entries()) {
      const job = { path, includePath, hasSymbols: index % 2 === 0 };
      const theirs = theirBlob(job);
      // Debian's dtc is older than Linux's, and refuses a few.
      if (!theirs) continue;
      compared++;
      written.push(...disagreement(job, theirs));
      const root = readFdt(theirs);
      if (typeof root === 'string' || !treeOf(writeFdt(root, [])).equals(treeOf(theirs))) read.push(path);
    }
    yield { name: `Linux's ${name}, byte for byte as dtc writes them`, compared, failures: written };
    yield { name: `dtc's blobs of those ${name}, read and written again`, compared, failures: read };
  }
};

/** Less the header and the reservations. */
function treeOf(blob: Buffer): Buffer {
  return blob.subarray(blob.readUInt32BE(8));
}
