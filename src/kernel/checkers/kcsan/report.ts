// The report of a race, in the layout of Linux's KCSAN. Only the later access has a whole stack: of the earlier, the line
// is all that was kept. Each pair of lines is reported once.
import { pr_err } from 'linux/printk';
import { current_owner } from '../../core/context';
import { first_time } from '../../core/once';
import { report, show_cpu } from '../../core/report';
import {
  format_frame,
  frames_to_show,
  module_frame,
  stack_trace_frames,
  stack_trace_save,
} from '../../core/stacktrace';
import { describe_history, field_path, find_region, hex } from '../../memory/region';
import { describe_held } from '../../sched/held';
import { type Access, FREE, MARKED, type Situation, type Target, UPDATE, WRITE } from './access.h';
import { advice_for } from './advice';
import { type Race, type Source, source_of } from './race.h';

const RULE = '='.repeat(66);
const CONTEXTS = ['task', 'softirq', 'hardirq'];
const MASKS = ['preemption', 'softirqs', 'interrupts'];

export function report_race(race: Race): void {
  const { earlier, later, target, stored_back, lost } = race;
  const [first, second] = [source_of(earlier.place), source_of(later.place)];
  if (!first_time(`data-race ${[first.line, second.line].sort()} [${current_owner?.name}]`)) return;
  const trace = stack_trace_save(undefined, report_race);
  const all = stack_trace_frames(trace).filter(({ file }) => !/^src\/kernel\/(checkers|core\/hooks)/.test(file));
  const site = module_frame(all);
  const frames = site ? all.slice(Math.max(all.indexOf(site) - 1, 0)) : all;
  // Code that is not instrumented runs at its caller's place, and cannot mark its accesses.
  if (site && !(later.kind & FREE) && !second.line.includes(`${site.file.split('/').pop()}:`)) return;

  const culprit =
    later.kind & FREE ? (site?.function ?? later.situation.actor.errand?.name ?? second.name) : second.name;
  const name = name_of(target, second.text ?? first.text);
  report({
    kind: 'bug',
    opening: RULE,
    title: `BUG: KCSAN: data-race in ${[first.name, culprit].sort().join(' / ')}`,
    trace,
    bare: true,
    brief: first_time(`race on ${name} [${current_owner?.name}]`)
      ? undefined
      : `The race is on ${name}\nIt is between ${frame_of(second)} and ${frame_of(first)}`,
    details() {
      pr_err('\nThe race is on %s\n', name);
      const region = target.size > 0 ? find_region(target.address) : undefined;
      for (const line of region ? describe_history(region) : []) pr_err('%s\n', line);
      print_access(
        later,
        target,
        (!lost && second.text) || name,
        stored_back ? [frame_of(second)] : frames_to_show(frames).map(format_frame),
      );
      print_access(earlier, target, (!lost && first.text) || name, [frame_of(first)]);
      if (stored_back)
        pr_err(
          '\nThe reader then stores to it at %s, so a change in between is lost.\n',
          source_of(stored_back.place).line,
        );
      if (lost)
        pr_err(
          '\nAn update is lost: %s read %#x, %s then wrote %#x, and %s overwrites that with %#x.\n',
          source_of(lost.read_at).line,
          lost.read,
          first.line,
          lost.theirs,
          second.line,
          lost.written,
        );
      pr_err('\n%s\n', advice_for(race).join('\n'));
      pr_err('\nReported by Kernel Concurrency Sanitizer on:\n');
      show_cpu();
      pr_err('%s\n', RULE);
    },
  });
}

function frame_of({ name, line }: Source): string {
  return `${name} (${line})`;
}

function name_of({ address, size, field }: Target, text: string | undefined): string {
  if (size === 0) return field ?? text ?? "a module's object";
  const region = find_region(address);
  const part = field ?? (region && field_path(address, region));
  if (!region) return part || `the memory at 0x${hex(address)}`;
  const whole =
    region.layout && region.name
      ? `the variable ${region.name}`
      : `the ${region.size}-byte allocation at 0x${hex(region.start)}`;
  if (part) return `${part}, in ${whole}`;
  return address === region.start ? whole : `offset ${address - region.start} of ${whole}`;
}

function print_access({ kind, size, situation }: Access, target: Target, name: string, frames: string[]): void {
  const { actor, cpu, locks } = situation;
  const verb = kind & FREE ? 'free' : kind & UPDATE ? 'read-write' : kind & WRITE ? 'write' : 'read';
  const what = size > 0 ? `0x${hex(target.address)} of ${size} bytes` : name;
  const who = actor.level > 0 ? 'interrupt' : `task ${actor.task.comm}/${actor.task.pid}`;
  pr_err(
    '\n%s%s %s %s by %s on cpu %d:\n',
    verb,
    kind & MARKED ? ' (marked)' : '',
    kind & FREE ? 'of' : 'to',
    what,
    who,
    cpu,
  );
  for (const frame of frames) pr_err(' %s\n', frame);
  pr_err('context: %s\n', describe_context(situation));
  if (locks.length === 0) pr_err('no locks held\n');
  for (const held of locks) pr_err('lock held%s: %s\n', held.use.shared ? ' for reading' : '', describe_held(held));
}

function describe_context({ actor: { level, errand }, shield, reader }: Situation): string {
  const masked = shield >= 0 && (level === 0 || shield > level) && `with ${MASKS[shield]} off`;
  return [CONTEXTS[level], errand?.name, masked, reader && shield < 0 && 'in an RCU reader'].filter(Boolean).join(', ');
}
