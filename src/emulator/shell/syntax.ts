// The shell's language, as a tree. It is the part of sh that people type at a kernel.

export type Script = Job[];

/** Pipelines joined by `&&` and `||`. */
export interface Job {
  steps: { after: 'success' | 'failure'; pipeline: Pipeline }[];
  isBackground: boolean;
  line: number;
}

export interface Pipeline {
  stages: Stage[];
  isNegated: boolean;
}

export type Stage = (
  | { kind: 'command'; words: Word[] }
  | { kind: 'assignment'; name: string; value: Word }
  | { kind: 'for'; name: string; values: Word[]; body: Script }
) & { redirections: Redirection[] };

export interface Redirection {
  descriptor: number;
  /** `&` copies the descriptor that `target` names, or closes this one if that is `-`. */
  operator: '<' | '>' | '>>' | '<>' | '&';
  target: Word;
}

export type Word = WordPart[];

export type WordPart = ({ text: string } | { variable: string } | { script: Script }) & { isQuoted: boolean };
