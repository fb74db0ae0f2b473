import type { Diagnostic } from '../../ground/diagnostic.ts';

/** One unit of work. All paths are absolute. */
export interface Step {
  /** Unique, and the same in every build: as a rule, the path of its first output. */
  name: string;
  /** Its short line, such as `CC [M]  foo.o`. */
  summary: string;
  /** Whether only --explain shows that line. */
  silent?: boolean;
  /** What V=1 shows. */
  command: string;
  /** Whatever else the result depends on, apart from its inputs and reads. */
  settings?: string;
  /** Those known beforehand, each once. The outcome may name more. */
  inputs: readonly string[];
  /** Likewise. One that is not among the outcome's files was written by a program that the step ran. */
  outputs: readonly string[];
  /** Asked last, for what the engine cannot see: a reason to run, if there is one. */
  otherReason?(): string | undefined;
  /** Whether it runs in a dry run too, with its files kept in memory, because later steps are made from them. */
  essential?: boolean;
  /** Whether its outputs are removed once no build asks for it any longer. */
  disposable?: boolean;
  /** Says, in a dry run, what the summary does not. */
  rehearse?(): void;
  /** Reports bad input in the outcome, or by throwing a DiagnosticError. */
  run(): Outcome | Promise<Outcome>;
}

/** Only a program has a mode. */
export type OutputFile = readonly [path: string, content: string | Uint8Array, mode?: number];

export interface Outcome {
  diagnostics?: readonly Diagnostic[];
  reads?: {
    /** Paths whose content mattered, absent ones included. */
    files: readonly string[];
    /** Paths of which it only mattered whether they exist. */
    existence?: readonly string[];
    /** Files of which the time mattered. */
    times?: readonly string[];
    config?: readonly string[];
    variables?: readonly string[];
  };
  /** To be written, unless there are errors. */
  files?: Iterable<OutputFile>;
  /** A reason to run the step again in the next build, whatever happens meanwhile. */
  volatile?: string;
}

/** A file's content or time, whether a path exists, a CONFIG_ symbol or a variable, as a step saw it. */
export type Observation = readonly [
  kind: 'file' | 'time' | 'existence' | 'config' | 'variable',
  name: string,
  version: string,
];

/** What is remembered of a step that succeeded. */
export interface StepRecord {
  signature: string;
  inputs: Observation[];
  outputs: Observation[];
  warnings?: readonly Diagnostic[];
  disposable?: boolean;
  volatile?: string;
}

/** What has to be the same for a record of the step to count. */
export function signatureOf({ command, settings }: Step): string {
  return settings === undefined ? command : `${command}\n${settings}`;
}

/** Unwinds whatever waited for a step that failed. The errors have been reported already. */
export class StepFailure extends Error {
  override name = 'StepFailure';
}

/** Like `Promise.all`, but lets everything finish before it throws, and throws a bug of ours ahead of a failure. */
export async function finishAll(work: Iterable<Promise<unknown>>): Promise<void> {
  const thrown = (await Promise.allSettled(work)).flatMap((result) =>
    result.status === 'rejected' ? [result.reason] : [],
  );
  if (thrown.length > 0) throw thrown.find((reason) => !(reason instanceof StepFailure)) ?? thrown[0];
}
