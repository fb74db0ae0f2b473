// UBSAN's reports, in Linux's form. Each kind is made once for each line.
import { pr_err } from 'linux/printk';
import { first_time_at } from '../../core/once';
import { report } from '../../core/report';
import { type StackTrace, site_frame } from '../../core/stacktrace';

/** `lines` say what happened, and then what to do. */
export function ubsan_report(kind: string, trace: StackTrace, ...lines: string[]): void {
  if (!first_time_at(trace, `ubsan ${kind}`)) return;
  const frame = site_frame(trace);
  report({
    kind: 'bug',
    opening: '------------[ cut here ]------------',
    title: `UBSAN: ${kind} in ${frame?.file}:${frame?.line}:${frame?.column}`,
    trace,
    details() {
      for (const line of lines) pr_err('%s\n', line);
    },
    epilogue: () => pr_err('---[ end trace ]---\n'),
  });
}
