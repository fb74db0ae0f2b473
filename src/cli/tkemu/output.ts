import { formatLogRecord } from '../../emulator/machine/log.ts';
import type { ShellOptions } from '../../emulator/shell/shell.ts';

const DEBUG_LEVEL = 7;
const NEWLINE = 10;

/** Results go to stdout. The shell's complaints and the kernel's console go to stderr. */
export class Output {
  isAtLineStart = true;

  streams(): Pick<ShellOptions, 'stdout' | 'stderr' | 'onLog'> {
    const writer = (stream: NodeJS.WriteStream) => (bytes: Uint8Array) => {
      stream.write(bytes);
      this.isAtLineStart = bytes.at(-1) === NEWLINE;
    };
    const stderr = writer(process.stderr);
    return {
      stdout: writer(process.stdout),
      stderr,
      onLog(record) {
        if (record.level < DEBUG_LEVEL) stderr(Buffer.from(`${formatLogRecord(record)}\n`));
      },
    };
  }
}
