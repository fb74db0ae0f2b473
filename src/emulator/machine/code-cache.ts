// V8's bytecode for a vmlinux, kept beside it. It is only ever a saving, so one that is missing, stale, damaged or
// cannot be written is passed over in silence. V8 itself would crash on damage, or on the bytecode of another Node. So
// the file is a line that names the vmlinux and the Node, and then the bytecode twice: comparing the copies is the
// cheapest check there is.
import { readFileSync, statSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { writeAtomically } from '../../ground/atomic-write.ts';

const FILE_NAME = '.vmlinux.bytecode';

export class CodeCache {
  private readonly path: string;

  /** `stamp` changes whenever vmlinux does. */
  constructor(
    vmlinux: string,
    private readonly stamp: string,
  ) {
    this.path = join(dirname(vmlinux), FILE_NAME);
  }

  read(): Buffer | undefined {
    try {
      const bytes = readFileSync(this.path);
      const start = bytes.indexOf('\n') + 1;
      const middle = (start + bytes.length) / 2;
      const bytecode = bytes.subarray(start, middle);
      const isWhole = bytes.toString('latin1', 0, start) === this.header() && bytecode.equals(bytes.subarray(middle));
      return isWhole ? bytecode : undefined;
    } catch {
      return undefined;
    }
  }

  write(bytecode: Buffer): void {
    try {
      writeAtomically(this.path, Buffer.concat([Buffer.from(this.header()), bytecode, bytecode]));
    } catch {
      // The build directory may be read-only.
    }
  }

  private header(): string {
    return `tkemu bytecode 2 ${this.stamp} ${process.version} ${process.arch} ${statSync(process.execPath).size}\n`;
  }
}
