// Gathers a kernel's spans as Chrome trace events, which Perfetto shows. Each CPU is a process. Tasks and handlers nest,
// so they are slices of its one thread; locks and allocations overlap, so they are asynchronous events.
import type { KernelReport, LogRecord, Span, Tracer } from '../../formats/boot-protocol.ts';

/** About 100 MB of JSON. */
export const MOST_EVENTS = 1_000_000;

/** The process that holds the log and the reports. CPU n is process n + 1. */
const KERNEL = 0;

export class TraceRecorder implements Tracer {
  /** Whether anything came after MOST_EVENTS, and was dropped. */
  isCutShort = false;
  private readonly events: string[] = [];
  private readonly open = new Map<object, Span[]>();
  private readonly cpus = new Set<number>();
  private latest = 0;

  begin(subject: object, span: Span): void {
    if (!this.hasRoom()) return;
    this.latest = span.time;
    this.open.set(subject, [...(this.open.get(subject) ?? []), span]);
  }

  end(subject: object, time: number): void {
    const spans = this.open.get(subject);
    const span = spans?.pop();
    if (spans?.length === 0) this.open.delete(subject);
    if (!span) return;
    this.latest = time;
    this.addSpan(span, time);
  }

  log({ text, time }: LogRecord): void {
    this.latest = time;
    this.addInstant('log', text, 't');
  }

  report({ title }: KernelReport): void {
    this.addInstant('report', title, 'g');
  }

  /** The trace as JSON. What has not ended lasts to the end, and is marked `unfinished`. */
  finish(): string {
    for (const span of [...this.open.values()].flat()) {
      this.addSpan({ ...span, details: { ...span.details, unfinished: true } }, this.latest);
    }
    this.open.clear();
    this.addName(KERNEL, 'Log');
    for (const cpu of this.cpus) this.addName(cpu + 1, `CPU ${cpu}`);
    return `{"displayTimeUnit":"ns","otherData":{"generator":"tkemu","version":1},"traceEvents":[\n${this.events.join(',\n')}\n]}\n`;
  }

  private hasRoom(): boolean {
    this.isCutShort ||= this.events.length >= MOST_EVENTS;
    return !this.isCutShort;
  }

  private addSpan({ kind, name, cpu, time, details }: Span, end: number): void {
    this.cpus.add(cpu);
    const event = { cat: kind, name, pid: cpu + 1, tid: cpu + 1, ts: time / 1000 };
    if (kind === 'lock' || kind === 'memory') {
      const id2 = { local: `0x${this.events.length.toString(16)}` };
      this.add({ ...event, ph: 'b', id2, args: details });
      this.add({ ...event, ph: 'e', id2, ts: end / 1000 });
    } else {
      this.add({ ...event, ph: 'X', dur: (end - time) / 1000, args: details });
    }
  }

  private addInstant(cat: string, name: string, scope: 't' | 'g'): void {
    if (this.hasRoom()) this.add({ cat, name, ph: 'i', s: scope, pid: KERNEL, tid: KERNEL, ts: this.latest / 1000 });
  }

  private addName(pid: number, name: string): void {
    for (const what of ['process_name', 'thread_name'])
      this.add({ name: what, ph: 'M', pid, tid: pid, args: { name } });
  }

  private add(event: object): void {
    this.events.push(JSON.stringify(event));
  }
}
