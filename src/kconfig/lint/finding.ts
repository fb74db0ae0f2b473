import { type Diagnostic, type Location, warning } from '../../ground/diagnostic.ts';

export type Check =
  | 'undefined-symbol'
  | 'unsafe-select'
  | 'dead-option'
  | 'undecided'
  | 'ineffective-select'
  | 'ineffective-default'
  | 'default-out-of-range'
  | 'config-in-help'
  | 'undefined-in-kbuild';

/** It is what `--json` prints. */
export interface Finding {
  check: Check;
  file: string;
  line: number;
  message: string;
  fix?: string;
}

/** Told how far a check that may take seconds has come. */
export type Progress = (what: string, done: number, total: number) => void;

export function finding(check: Check, { file, line = 0 }: Location, message: string, fix?: string): Finding {
  return { check, file, line, message, fix };
}

export function diagnosticOf({ check, file, line, message, fix }: Finding): Diagnostic {
  return warning(`${message} [${check}]`, { location: { file, line }, fix });
}
