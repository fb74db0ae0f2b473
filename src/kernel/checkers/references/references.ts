// Pairs gets with puts. Each counted object has a ledger of the lines that took and dropped it, and a module that goes
// with more gets than puts to its name is reported. Which get lacks its put cannot be known, so the report lists them all.
import type { ModuleOwner } from 'linux/module_owner';
import { pr_err } from 'linux/printk';
import { now } from '../../core/clock';
import { current_owner, this_task } from '../../core/context';
import { type Allocation, alloc_hooks, type Counted, listen, sync_hooks } from '../../core/hooks';
import { on_module } from '../../core/module-notifier';
import { place } from '../../core/place';
import { report } from '../../core/report';
import { format_frame, place_frame, trace_of_place } from '../../core/stacktrace';
import type { Task } from '../../core/task';
import { find_region, hex } from '../../memory/region';

/** What one line has done to a count, in all. */
interface Entry {
  readonly owner: ModuleOwner;
  readonly place: string | null;
  /** Whether it gave the object its first references. */
  readonly is_initial: boolean;
  change: number;
}

interface Ledger {
  readonly type: Counted;
  readonly name: string | undefined;
  readonly opened: number;
  readonly entries: Entry[];
}

const PUTS: Record<Counted, string> = {
  device: 'put_device()',
  kobject: 'kobject_put()',
  module: 'module_put()',
  refcount: 'kref_put() or refcount_dec_and_test()',
};

const ledgers = new Map<object | number, Ledger>();
/** Allocations that are meant to outlive their module. */
const disowned = new WeakSet<Allocation>();

/**
 * A module may pin itself for as long as it likes, but not by a reference that an `open`, or an operation that failed,
 * has left behind. These are how many of those each module has, and what each task has taken in its present operation.
 */
const owed = new WeakMap<object, number>();
const taken_in_operation = new WeakMap<Task, number>();

listen(sync_hooks, { counted: note_change, recounted: start_afresh, operated: end_operation, pinned: check_pins });
listen(alloc_hooks, { disowned: (allocation) => void disowned.add(allocation) });

function note_change(type: Counted, object: object | number, change: number, name?: string): void {
  enter(type, object, change, name, false);
  if (type !== 'module') return;
  const taken = taken_in_operation.get(this_task) ?? 0;
  if (object === current_owner && taken + change >= 0) taken_in_operation.set(this_task, taken + change);
  else if (change < 0) owed.set(object as object, Math.max((owed.get(object as object) ?? 0) - 1, 0));
}

function start_afresh(type: Counted, object: object | number, count: number, name?: string): void {
  ledgers.delete(object);
  if (count > 0) enter(type, object, count, name, true);
}

function enter(
  type: Counted,
  object: object | number,
  change: number,
  name: string | undefined,
  is_initial: boolean,
): void {
  const owner = current_owner;
  if (!owner) return;
  let ledger = ledgers.get(object);
  if (!ledger) {
    ledger = { type, name, opened: now(), entries: [] };
    ledgers.set(object, ledger);
  }
  const entry = ledger.entries.find(
    (one) => one.place === place && one.owner === owner && one.is_initial === is_initial && one.change * change > 0,
  );
  if (entry) entry.change += change;
  else ledger.entries.push({ owner, place, is_initial, change });
  // Nothing is held, so there is nothing to explain, and no reason to keep the object alive.
  if (sum(ledger.entries) === 0) ledgers.delete(object);
}

function end_operation(operation: string, result: unknown, owner: ModuleOwner | null): void {
  const taken = taken_in_operation.get(this_task);
  if (!taken || !owner) return;
  taken_in_operation.delete(this_task);
  if (operation === 'open' || Number(result) < 0) owed.set(owner, (owed.get(owner) ?? 0) + taken);
}

function check_pins(module: ModuleOwner): void {
  const [ledger, count] = [ledgers.get(module), owed.get(module)];
  if (!ledger || !count) return;
  owed.delete(module);
  report_ledger(
    `BUG: module ${module.name} cannot be unloaded: it has leaked ${references(count)} to itself`,
    ledger,
    module,
  );
}

on_module('gone', (module) => {
  for (const [object, ledger] of ledgers) {
    if (!ledger.entries.some(({ owner }) => owner === module)) continue;
    const held = object === module ? 0 : held_by(module, object, ledger);
    if (held > 0) {
      const what = typeof object === 'number' ? describe_refcount(object) : `${ledger.type} ${ledger.name}`;
      report_ledger(`BUG: module ${module.name} was unloaded with ${references(held)} to ${what}`, ledger, module);
    }
    // What it handed to another module, or was handed, cannot be paired any more.
    const rest = ledger.entries.filter(({ owner }) => owner !== module);
    if (rest.length === 0 || (held <= 0 && sum(rest) !== sum(ledger.entries))) ledgers.delete(object);
    else ledgers.set(object, { ...ledger, entries: rest });
  }
});

function held_by(module: ModuleOwner, object: object | number, { entries, opened }: Ledger): number {
  const own = entries.filter(({ owner }) => owner === module);
  // With no get, what was made and never released is a plain leak, and has its report.
  if (entries.every(({ is_initial }) => is_initial)) return 0;
  if (typeof object !== 'number') return Math.min(sum(own), sum(entries));

  const region = find_region(object);
  const history = region?.history;
  if (history && (history.freed || history.allocated.time > opened || disowned.has(history))) return 0;
  if (history?.allocated.owner === module) return sum(entries);
  if (!region?.live && region?.owner !== module) return 0;
  // Nobody need drop the first reference to a static variable.
  const later = (one: Entry): boolean => !one.is_initial;
  return Math.min(sum(own.filter(later)), sum(entries.filter(later)));
}

function report_ledger(title: string, { type, entries }: Ledger, module: ModuleOwner): void {
  const suspect = entries.findLast(({ owner, change }) => owner === module && change > 0)?.place;
  report({
    kind: 'leak',
    title,
    trace: suspect ? trace_of_place(suspect, module.name) : null,
    bare: true,
    details() {
      pr_err('These gets and puts do not pair:\n');
      for (const entry of entries) pr_err(' %s\n', describe(entry));
      if (entries.every(({ change }) => change > 0)) pr_err(' no put\n');
      pr_err('Call %s once for each reference, on error paths too.\n', PUTS[type]);
    },
  });
}

function describe({ owner, place, is_initial, change }: Entry): string {
  const verb = is_initial ? 'init' : change > 0 ? 'get' : 'put';
  const where = place ? format_frame(place_frame(place.split('\t')[0], owner.name)) : `module ${owner.name}`;
  return `${change > 0 ? '+' : ''}${change} ${verb} in ${where}`;
}

function describe_refcount(address: number): string {
  const region = find_region(address);
  return region?.kind === 'static' ? `the refcount in ${region.name}` : `the refcount at ${hex(address)}`;
}

function references(count: number): string {
  return count === 1 ? '1 reference' : `${count} references`;
}

function sum(entries: readonly Entry[]): number {
  return entries.reduce((total, { change }) => total + change, 0);
}
