/** Ends a command, which prints `name: message` on stderr and fails. */
export class CommandError extends Error {
  /** What to do about it. */
  readonly fix: string | undefined;

  constructor(message: string, fix?: string) {
    super(message);
    this.fix = fix;
  }
}

/** A word cannot be expanded. As in sh, that ends the shell that wanted it, whatever `||` follows. */
export class ExpansionError extends CommandError {}

/** The simulated kernel's error numbers that the shell acts on. They are x86-64's, whatever the host is. */
export const ENOENT = 2;
export const ENOEXEC = 8;
export const EEXIST = 17;
export const EINVAL = 22;
export const ENOSYS = 38;

const MESSAGES: Record<number, string> = {
  1: 'Operation not permitted',
  2: 'No such file or directory',
  3: 'No such process',
  4: 'Interrupted system call',
  5: 'Input/output error',
  6: 'No such device or address',
  7: 'Argument list too long',
  8: 'Exec format error',
  9: 'Bad file descriptor',
  11: 'Resource temporarily unavailable',
  12: 'Cannot allocate memory',
  13: 'Permission denied',
  14: 'Bad address',
  16: 'Device or resource busy',
  17: 'File exists',
  19: 'No such device',
  20: 'Not a directory',
  21: 'Is a directory',
  22: 'Invalid argument',
  24: 'Too many open files',
  25: 'Inappropriate ioctl for device',
  27: 'File too large',
  28: 'No space left on device',
  29: 'Illegal seek',
  30: 'Read-only file system',
  32: 'Broken pipe',
  33: 'Numerical argument out of domain',
  34: 'Numerical result out of range',
  35: 'Resource deadlock avoided',
  36: 'File name too long',
  38: 'Function not implemented',
  39: 'Directory not empty',
  40: 'Too many levels of symbolic links',
  61: 'No data available',
  62: 'Timer expired',
  71: 'Protocol error',
  74: 'Bad message',
  75: 'Value too large for defined data type',
  90: 'Message too long',
  95: 'Operation not supported',
  105: 'No buffer space available',
  110: 'Connection timed out',
  114: 'Operation already in progress',
  115: 'Operation now in progress',
  125: 'Operation canceled',
};

/** The words for what a system call returned. */
export function strerror(result: number): string {
  return MESSAGES[-result] ?? `Unknown error ${-result}`;
}

/** The result of a system call, unless it is an error: that becomes `subject: reason`. */
export function orFail<T>(result: T, subject: string): T {
  if (typeof result === 'number' && result < 0) throw new CommandError(`${subject}: ${strerror(result)}`);
  return result;
}
