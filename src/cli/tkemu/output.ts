import type { KernelReport } from '../../emulator/index.ts';
import { formatLogRecord } from '../../emulator/machine/log.ts';
import type { ShellOptions } from '../../emulator/shell/shell.ts';
import { printDiagnostic } from '../../ground/format-diagnostic.ts';
import { summaryOf } from './report-summary.ts';

const DEBUG_LEVEL = 7;
const NEWLINE = 10;

/** Results go to stdout. The shell's complaints and the kernel's console go to stderr. */
export class Output {
  isAtLineStart = true;

  streams(): Pick<ShellOptions, 'stdout' | 'stderr' | 'onLog' | 'onReport'> {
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
      onReport: summarise,
    };
  }
}

/** Follows a report's text, for a person to read. */
export function summarise(report: KernelReport): void {
  const summary = process.stderr.isTTY ? summaryOf(report) : undefined;
  if (summary) printDiagnostic(summary, 'tkemu');
}
