/** A place in a file. Lines and columns count from 1. */
export interface Location {
  file: string;
  line?: number;
  column?: number;
  /** How many characters to underline. */
  length?: number;
  /** The text of the line, for a code frame. */
  lineText?: string;
}

export interface Note {
  message: string;
  location?: Location;
}

/** Something to tell the user. It is plain data, so that it can be stored and replayed. */
export interface Diagnostic {
  severity: 'error' | 'warning' | 'note';
  message: string;
  location?: Location;
  /** Prints `ERROR: modpost: ...`, as Linux's tools do, in place of `file:line: error: ...`. */
  tool?: string;
  /** Prints the message with no prefix and no frame: for the texts of Linux's that scripts search logs for. */
  verbatim?: boolean;
  notes?: Note[];
  /** What to do about it. */
  fix?: string;
}

export type Report = (diagnostic: Diagnostic) => void;

type Details = Omit<Diagnostic, 'severity' | 'message'>;

export function error(message: string, details?: Details): Diagnostic {
  return { severity: 'error', message, ...details };
}

export function warning(message: string, details?: Details): Diagnostic {
  return { severity: 'warning', message, ...details };
}

export function hasErrors(diagnostics: readonly Diagnostic[]): boolean {
  return diagnostics.some((diagnostic) => diagnostic.severity === 'error');
}

/** Bad input, as opposed to a bug of ours: the commands print its diagnostics and no stack trace. */
export class DiagnosticError extends Error {
  override name = 'DiagnosticError';
  readonly diagnostics: Diagnostic[];

  constructor(diagnostics: Diagnostic[]) {
    super(
      diagnostics.map(({ location, message }) => (location ? `${place(location)}: ${message}` : message)).join('\n'),
    );
    this.diagnostics = diagnostics;
  }
}

export function fail(message: string, details?: Details): never {
  throw new DiagnosticError([error(message, details)]);
}

/** `file:line:column`, as far as it is known. */
export function place({ file, line, column }: Location): string {
  return [file, line, column].filter((part) => part !== undefined).join(':');
}

/** The location, with its line's text, of the characters from `start` to `end` of a file. */
export function locate(file: string, text: string, start: number, end: number = start): Location {
  let line = 1;
  let lineStart = 0;
  for (let at = text.indexOf('\n'); at !== -1 && at < start; at = text.indexOf('\n', at + 1)) {
    line++;
    lineStart = at + 1;
  }
  const newline = text.indexOf('\n', start);
  const lineEnd = newline === -1 ? text.length : newline;
  const length = Math.min(end, lineEnd) - start;
  return { file, line, column: start - lineStart + 1, length, lineText: text.slice(lineStart, lineEnd) };
}
