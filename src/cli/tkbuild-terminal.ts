import type { Diagnostic } from '../ground/diagnostic.ts';
import { printDiagnostic } from '../ground/format-diagnostic.ts';
import { encodeText } from '../ground/text.ts';
import type { Terminal } from '../kbuild/request.ts';

/** A build shorter than this shows no progress line. */
const PROGRESS_AFTER_MS = 500;
const REDRAW_MS = 100;
const ERASE_LINE = '\r\x1b[K';

/** Writes to stdout and stderr, and on a terminal keeps a progress line below what has been written. */
export class BuildTerminal implements Terminal {
  private timer?: NodeJS.Timeout;
  private status = { ended: 0, begun: 0, since: 0, drawnAt: 0 };
  private isDrawn = false;
  /** A recipe has left a line unfinished, perhaps a prompt, and the progress line would erase it. */
  private isMidLine = false;

  constructor(private readonly showsProgress: boolean) {}

  stdout(text: string | Uint8Array): void {
    this.write(process.stdout, text);
  }

  stderr(text: string | Uint8Array): void {
    this.write(process.stderr, text);
  }

  report = (diagnostic: Diagnostic): void => {
    this.erase();
    printDiagnostic(diagnostic, 'tkbuild');
  };

  progress(ended: number, begun: number): void {
    if (!this.showsProgress || !process.stderr.isTTY || process.env.TERM === 'dumb') return;
    Object.assign(this.status, { ended, begun });
    if (!this.timer) {
      this.status.since = Date.now();
      this.timer = setInterval(() => this.draw(), REDRAW_MS).unref();
    }
    // Steps that run in this process keep the timer from firing.
    if (ended === begun) this.erase();
    else if (Date.now() - this.status.drawnAt >= REDRAW_MS) this.draw();
  }

  /** Takes the progress line away, at the end of a build. */
  settle(): void {
    clearInterval(this.timer);
    this.timer = undefined;
    this.erase();
  }

  private write(stream: NodeJS.WriteStream, text: string | Uint8Array): void {
    const bytes = typeof text === 'string' ? encodeText(text) : text;
    if (bytes.length === 0) return;
    this.erase();
    stream.write(bytes);
    this.isMidLine = bytes.at(-1) !== 0x0a;
  }

  private draw(): void {
    const { ended, begun, since } = this.status;
    const now = Date.now();
    if (ended === begun || now - since < PROGRESS_AFTER_MS || this.isMidLine) return;
    process.stderr.write(`${ERASE_LINE}[${ended}/${begun}] ${((now - since) / 1000).toFixed(1)} s`);
    this.status.drawnAt = now;
    this.isDrawn = true;
  }

  private erase(): void {
    if (this.isDrawn) process.stderr.write(ERASE_LINE);
    this.isDrawn = false;
  }
}
