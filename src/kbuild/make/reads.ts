/** Everything that evaluation learnt from the world. While none of it changes, evaluating again gives the same. */
export interface Reads {
  /** Absolute paths whose content was asked for, absent ones included. */
  files: string[];
  /** Absolute paths that only had to exist. */
  present: string[];
  /** Absolute paths that only had to be missing. */
  absent: string[];
  /** The environment variables looked up; null for one that was unset. */
  environment: Record<string, string | null>;
  queries: Query[];
}

/** A `$(wildcard)`, `$(realpath)` or `$(shell)`, with what it gave. */
export interface Query {
  kind: 'wildcard' | 'realpath' | 'shell';
  /** The pattern or the path; for a shell, the program and its arguments. */
  words: string[];
  directory: string;
  answer: string[];
}
