// Tracepoints. Each tells the host that something has begun or ended on this CPU: a task's turn, a handler, the holding
// of a lock, the life of an allocation. They cost no virtual time and make no choice, so a traced run is the same run.
// Every call is under `if (tracing)`, which is all that an untraced kernel pays.
import type { SpanKind } from '../../formats/boot-protocol';
import { now } from './clock';
import { this_cpu } from './context';
import { host } from './host.h';

export const tracing: boolean = host.tracer !== undefined;

/** `subject` is what `trace_end` will know the span by. */
export function trace_begin(subject: object, kind: SpanKind, name: string, details: Record<string, unknown>): void {
  host.tracer?.begin(subject, { kind, name, cpu: this_cpu, time: now(), details });
}

export function trace_end(subject: object): void {
  host.tracer?.end(subject, now());
}
