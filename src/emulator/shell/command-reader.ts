// From a stream of lines to commands that have run.
import { DiagnosticError, fail } from '../../ground/diagnostic.ts';
import { printDiagnostic } from '../../ground/format-diagnostic.ts';
import { decodeText, MAX_TEXT_BYTES } from '../../ground/text.ts';
import { MAX_TYPED_LINES } from './limits.ts';
import { IncompleteScript } from './scanner.ts';
import type { Shell } from './shell.ts';

/** Gathers lines until they make whole commands, and runs those. */
export class CommandReader {
  readonly #shell: Shell;
  #lines: string[] = [];
  #unfinished: IncompleteScript | undefined;
  #isFaultless = true;
  #latest = Promise.resolve();
  isRunning = false;

  constructor(shell: Shell) {
    this.#shell = shell;
  }

  get isWaitingForMore(): boolean {
    return this.#unfinished !== undefined;
  }

  async take(line: string): Promise<void> {
    const lines = [...this.#lines, line];
    // To carry on would be to run the rest of a quotation.
    if (lines.length > MAX_TYPED_LINES) {
      const fix = 'close its quote or its loop, or put it in a script';
      fail(`a command is still unfinished after ${MAX_TYPED_LINES} lines`, {
        notes: this.#unfinished?.diagnostics,
        fix,
      });
    }
    this.discard();
    try {
      await this.#shell.run(lines.join('\n'), { keepGoing: true, isTyped: true });
    } catch (thrown) {
      if (thrown instanceof IncompleteScript) [this.#lines, this.#unfinished] = [lines, thrown];
      else if (thrown instanceof DiagnosticError) this.#refuse(thrown);
      else throw thrown;
    }
  }

  /** The shell does one thing at a time. */
  inTurn(action: () => Promise<void>): Promise<void> {
    this.#latest = this.#latest.then(async () => {
      this.isRunning = true;
      await action();
      this.isRunning = false;
    });
    return this.#latest;
  }

  discard(): void {
    this.#lines = [];
    this.#unfinished = undefined;
  }

  finish(): boolean {
    if (this.#unfinished) this.#refuse(this.#unfinished);
    return this.#isFaultless;
  }

  #refuse({ diagnostics }: DiagnosticError): void {
    for (const diagnostic of diagnostics) printDiagnostic(diagnostic, 'tkemu');
    this.#isFaultless = false;
  }
}

/** A line runs as soon as it comes, so that another program can hold a conversation. */
export async function* pipedLines(): AsyncGenerator<string> {
  let held: Buffer[] = [];
  let heldBytes = 0;
  for await (const chunk of process.stdin as AsyncIterable<Buffer>) {
    // UTF-16 cannot be cut at a byte that looks like a newline: it waits for the end.
    const isUtf16 = ((held[0] ?? chunk)[0] as number) >= 0xfe;
    const end = isUtf16 ? 0 : chunk.lastIndexOf('\n') + 1;
    if (end > 0) {
      yield* linesIn([...held, chunk.subarray(0, end)]).slice(0, -1);
      [held, heldBytes] = [[], 0];
    }
    if (end < chunk.length) held.push(chunk.subarray(end));
    heldBytes += chunk.length - end;
    if (heldBytes > MAX_TEXT_BYTES) fail(`a line of the input is longer than ${MAX_TEXT_BYTES >> 20} MiB`);
  }
  yield* linesIn(held);
}

function linesIn(chunks: Buffer[]): string[] {
  const text = decodeText(Buffer.concat(chunks));
  return text.includes('\0') ? fail('the input is binary data, not commands') : text.split('\n');
}
