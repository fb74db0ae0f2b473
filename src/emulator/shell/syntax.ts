// The shell's language, as a tree. It is POSIX's sh.

export type Script = Job[];

/** Pipelines joined by `&&` and `||`. */
export interface Job {
  steps: { after: 'success' | 'failure'; pipeline: Pipeline }[];
  isBackground: boolean;
  /** As it was written, for `jobs`. */
  text: string;
  file: string;
  line: number;
}

export interface Pipeline {
  stages: Stage[];
  isNegated: boolean;
}

export type Stage = (SimpleCommand | Compound | { kind: 'function'; name: string; body: Stage }) & {
  redirections: Redirection[];
};

export interface SimpleCommand {
  kind: 'command';
  assignments: { name: string; value: Word }[];
  words: Word[];
}

export type Compound =
  | { kind: 'for'; name: string; values: Word[]; body: Script }
  | { kind: 'while' | 'until'; condition: Script; body: Script }
  | { kind: 'if'; branches: { condition?: Script; body: Script }[] }
  | { kind: 'case'; subject: Word; branches: { patterns: Word[]; body: Script }[] }
  | { kind: 'group' | 'subshell'; body: Script };

export interface Redirection {
  descriptor: number;
  /** `&` copies the descriptor that `target` names, or closes this one if that is `-`. For `<<`, `target` is the text. */
  operator: '<' | '>' | '>>' | '<>' | '&' | '<<';
  target: Word;
}

export type Word = WordPart[];

export type WordPart = ({ text: string } | Parameter | { script: Script } | { arithmetic: Word }) & {
  isQuoted: boolean;
};

/** `$name`, or `${name:-operand}` and its kin. */
export interface Parameter {
  variable: string;
  /** As it is written, or `length` for `${#name}`. */
  operator?: string;
  operand?: Word;
}
