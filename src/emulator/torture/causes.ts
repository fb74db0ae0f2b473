// Which of a run's reports are findings, and when two of them have the same cause.
import type { KernelReport } from '../../formats/boot-protocol.ts';

/** `function (file:line)`, outside the kernel. */
const OWN_FRAME = /\S+ \((?!src\/kernel\/)([^()]+\.ts):(\d+)\)/;
const HUNG = /^INFO: task (.*):\d+ (?:blocked for more than|has not returned after)/;
/** A sleep that something other than a lock would end. */
const WAITS_FOR_DATA =
  /^It is in (?:wait_event|wait_for_completion|schedule|io_schedule|down(?:_killable)?\(|[mus]sleep|usleep)/m;
const USES_FILES = /^(?:dd|echo|ioctl|poll|sh|syscall)$/;
const MUST_RETURN = /^(?:insmod|modprobe|rmmod|pci|dtoverlay)$/;

export function findingsIn(reports: readonly KernelReport[]): KernelReport[] {
  const findings: KernelReport[] = [];
  for (const report of reports) {
    const [, sleeper] = (WAITS_FOR_DATA.test(report.text) && HUNG.exec(report.title)) || [];
    // The emulator kills such a command, which Linux would not, so nothing that follows counts either.
    if (sleeper && USES_FILES.test(sleeper)) break;
    // A thread may wait for work for as long as it likes.
    if (sleeper && !MUST_RETURN.test(sleeper)) continue;
    findings.push(report);
    // Whatever follows damage is likelier its effect than another bug.
    if (['oops', 'lockup', 'panic'].includes(report.kind) || /KASAN|lock held when/.test(report.title)) break;
  }
  return findings;
}

/** The line of a module that a report blames. */
export function placeOf({ site, text }: KernelReport): { file: string; line: number } | undefined {
  if (site) return { file: site.file, line: site.line };
  const [, file, line] = OWN_FRAME.exec(text) ?? [];
  return file ? { file, line: Number(line) } : undefined;
}

/** A race goes by its variable and a use after free by the free, since each shows at many lines. */
export function causeOf(report: KernelReport): string {
  const { title, text } = report;
  const place = placeOf(report);
  const variable = /^The race is on (.*)/m.exec(text)?.[1];
  if (variable) return `race ${place?.file} ${variable.replace(/\b(0x)?[\da-f]*\d[\da-f]*\b/g, '')}`;
  const freed = OWN_FRAME.exec(text.split(/^Freed by /m)[1] ?? '')?.[0];
  if (freed) return `freed ${freed}`;
  const kind = title.replace(/ (in|at|by) .*|task \S+|'.*?'|\b(0x)?[\da-f]*\d[\da-f]*\b|-/g, '');
  return `${kind} ${place?.file}:${place?.line}`;
}
