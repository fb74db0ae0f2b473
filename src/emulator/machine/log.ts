import type { LogRecord } from '../../formats/boot-protocol.ts';

/** As `dmesg` shows it: `[    0.001234] text`. */
export function formatLogRecord({ time, text }: LogRecord): string {
  const microseconds = Math.floor(time / 1000);
  const seconds = String(Math.floor(microseconds / 1e6)).padStart(5);
  return `[${seconds}.${String(microseconds % 1e6).padStart(6, '0')}] ${text}`;
}
