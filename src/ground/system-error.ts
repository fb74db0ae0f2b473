import { getSystemErrorMap } from 'node:util';
import { type Diagnostic, DiagnosticError, error } from './diagnostic.ts';

export function isSystemError(thrown: unknown): thrown is NodeJS.ErrnoException {
  return thrown instanceof Error && 'syscall' in thrown;
}

/** Whether a failed file operation only means that the file is not there. */
export function isAbsence(thrown: unknown): boolean {
  return isSystemError(thrown) && (thrown.code === 'ENOENT' || thrown.code === 'ENOTDIR');
}

/** Whether the system would not give a buffer its memory. The error may be another realm's. */
export function isRefusedAllocation(thrown: unknown): boolean {
  const { message, code } = Object(thrown);
  return message === 'Array buffer allocation failed' || code === 'ERR_MEMORY_ALLOCATION_FAILED';
}

/** The operating system's reason, such as `Permission denied`. */
export function systemReason(thrown: NodeJS.ErrnoException): string {
  const reason = getSystemErrorMap().get(thrown.errno ?? 0)?.[1] ?? thrown.message;
  return reason.charAt(0).toUpperCase() + reason.slice(1);
}

/** What to tell the user of something thrown. Anything but bad input or a refusal by the system is our bug: rethrown. */
export function diagnosticsOf(thrown: unknown): Diagnostic[] {
  if (thrown instanceof DiagnosticError) return thrown.diagnostics;
  if (isRefusedAllocation(thrown)) {
    return [error('out of memory', { fix: "free some, or raise the limit that 'ulimit -v' shows" })];
  }
  if (!isSystemError(thrown)) throw thrown;
  if (thrown.syscall === 'uv_cwd' && isAbsence(thrown)) {
    return [
      error('the working directory has been deleted', {
        fix: 'cd to one that exists, or to the new one of the same name',
      }),
    ];
  }
  return [error(`cannot ${thrown.syscall}${thrown.path ? ` ${thrown.path}` : ''}: ${systemReason(thrown)}`)];
}
