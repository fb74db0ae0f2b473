import type { KernelReport } from '../../emulator/index.ts';
import { formatLogRecord } from '../../emulator/machine/log.ts';
import type { ShellOptions } from '../../emulator/shell/shell.ts';
import { printDiagnostic } from '../../ground/format-diagnostic.ts';
import { summaryOf } from './report-summary.ts';

const DEBUG_LEVEL = 7;
const NEWLINE = 10;
const LONGEST_PROMPT = 256;

/** Results go to stdout. The shell's complaints and the kernel's console go to stderr. */
export class Output {
  /** What the last write left after its final newline. */
  openLine = '';
  onWrite: (() => void) | undefined;

  streams(): Pick<ShellOptions, 'stdout' | 'stderr' | 'onLog' | 'onReport'> {
    const writer = (stream: NodeJS.WriteStream) => (bytes: Uint8Array) => {
      this.onWrite?.();
      stream.write(bytes);
      this.openLine = Buffer.from(bytes.subarray(bytes.lastIndexOf(NEWLINE) + 1).subarray(-LONGEST_PROMPT)).toString();
    };
    const stderr = writer(process.stderr);
    return {
      stdout: writer(process.stdout),
      stderr,
      onLog(record, isOnConsole = record.level < DEBUG_LEVEL) {
        if (isOnConsole) stderr(Buffer.from(`${formatLogRecord(record)}\n`));
      },
      onReport: summarise,
    };
  }
}

/** Follows a report's text, for a person to read. */
export function summarise(report: KernelReport): void {
  const summary = process.stderr.isTTY ? summaryOf(report) : undefined;
  if (summary) printDiagnostic(summary, 'tkemu');
}
