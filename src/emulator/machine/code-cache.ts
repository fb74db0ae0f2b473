// The engine's bytecode for a vmlinux, kept beside it: compiling is a fifth of a short session. It is only ever a
// saving, so one that is missing, stale, cut short or cannot be written is passed over in silence.
import { readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { writeAtomically } from '../../ground/atomic-write.ts';

const FILE_NAME = '.vmlinux.bytecode';

export class CodeCache {
  private readonly path: string;
  private readonly stamp: string;

  /** `stamp` changes whenever vmlinux does. The engine itself checks only its own version and the code's length. */
  constructor(vmlinux: string, stamp: string) {
    this.path = join(dirname(vmlinux), FILE_NAME);
    this.stamp = stamp;
  }

  read(): Buffer | undefined {
    try {
      const bytes = readFileSync(this.path);
      const start = bytes.indexOf('\n') + 1;
      const bytecode = bytes.subarray(start);
      return bytes.toString('latin1', 0, start) === this.header(bytecode) ? bytecode : undefined;
    } catch {
      return undefined;
    }
  }

  write(bytecode: Buffer): void {
    try {
      writeAtomically(this.path, Buffer.concat([Buffer.from(this.header(bytecode)), bytecode]));
    } catch {
      // The build directory may be read-only.
    }
  }

  private header(bytecode: Buffer): string {
    return `tkemu bytecode 1 ${this.stamp} ${bytecode.length}\n`;
  }
}
