// One long-lived `sh` that runs commands in turn. Starting a process from Node copies Node's page tables, and a queue
// kept in Node would stand still while the parser is busy; so the commands wait in the shell's own input instead.
import { type ChildProcessWithoutNullStreams, spawn } from 'node:child_process';
import { shellQuote } from '../../ground/shell-quote.ts';
import { decodeText, encodeText } from '../../ground/text.ts';
import type { Variables } from '../tree.ts';

const MAX_OUTPUT_BYTES = 1 << 20;

interface ShellResult {
  stdout: string;
  stderr: string;
  /** Why the command could not be run to its end. */
  failure?: string;
}

type Stream = 'stdout' | 'stderr';
type Job = Partial<Record<Stream, string>> & { finish(result: ShellResult): void };

export class Shell {
  private readonly child: ChildProcessWithoutNullStreams;
  private readonly jobs: Job[] = [];
  /** Printed on both streams after each command. */
  private readonly terminator = `end-of-probe-${Math.random().toString(36).slice(2)}`;
  private failure: string | undefined;

  constructor(directory: string, environment: Variables) {
    this.child = spawn('/bin/sh', [], { cwd: directory, env: environment });
    this.collect('stdout');
    this.collect('stderr');
    this.child.on('error', (thrown) => this.close(thrown.message));
    this.child.stdin.on('error', (thrown) => this.close(thrown.message));
    this.child.on('exit', () => this.close('its shell was killed'));
  }

  get backlog(): number {
    return this.jobs.length;
  }

  run(command: string): Promise<ShellResult> {
    const { terminator, failure } = this;
    if (failure) return Promise.resolve({ stdout: '', stderr: '', failure });
    const script = `/bin/sh -c ${shellQuote(command)} </dev/null; printf ${terminator}; printf ${terminator} >&2\n`;
    this.child.stdin.write(encodeText(script));
    return new Promise((finish) => this.jobs.push({ finish }));
  }

  close(reason = 'its shell was closed'): void {
    this.failure ??= reason;
    for (const stream of [this.child.stdin, this.child.stdout, this.child.stderr]) stream.destroy();
    this.child.unref();
    for (const job of this.jobs.splice(0)) job.finish({ stdout: '', stderr: '', failure: this.failure });
  }

  private collect(stream: Stream): void {
    let bytes = Buffer.alloc(0);
    this.child[stream].on('data', (chunk: Buffer) => {
      bytes = Buffer.concat([bytes, chunk]);
      for (let end = bytes.indexOf(this.terminator); end !== -1; end = bytes.indexOf(this.terminator)) {
        this.deliver(stream, decodeText(bytes.subarray(0, end)));
        bytes = bytes.subarray(end + this.terminator.length);
      }
      if (bytes.length > MAX_OUTPUT_BYTES)
        this.close(`it printed more than the limit of ${MAX_OUTPUT_BYTES >> 20} MiB`);
    });
  }

  private deliver(stream: Stream, text: string): void {
    const job = this.jobs.find((waiting) => waiting[stream] === undefined);
    if (!job) return;
    job[stream] = text;
    const { stdout, stderr, finish } = job;
    if (stdout === undefined || stderr === undefined) return;
    this.jobs.shift();
    finish({ stdout, stderr });
  }
}
