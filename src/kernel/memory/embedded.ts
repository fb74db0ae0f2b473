// Locks, timers and their kin are embedded in a module's structs, and so live in simulated memory; but their state
// holds functions and tasks, which cannot. So the state is kept here by address, and the first word of the object holds
// a cookie that ties the two together. Every use loads that word, which is how KASAN sees a lock in freed memory, and
// how one that was never initialised, or was copied or overwritten, is told from a good one.
import { KERN_ERR } from 'linux/kern_levels';
import type { ModuleOwner } from 'linux/module_owner';
import { u32 } from 'linux/types';
import { current_owner, linked_modules } from '../core/context';
import { access_hooks, type ObjectType, sync_hooks } from '../core/hooks';
import { on_module } from '../core/module-notifier';
import { first_time_at } from '../core/once';
import { printk } from '../core/printk';
import { report } from '../core/report';
import { type StackTrace, stack_trace_save } from '../core/stacktrace';
import { sprintf } from '../core/vsprintf';
import { find_region } from './region';
import { static_name } from './static';

/** Cookies are unlike zero, small numbers and poison, and stay small integers. */
const COOKIE_BASE = 0x2ead0000;
let cookies_made = 0;

export class Embedded<State> {
  private readonly objects = new Map<number, { cookie: number; state: State; owner: ModuleOwner | null }>();

  /** `type` and `initialiser` are for reports: `spinlock` and `spin_lock_init`. With `watched`, checkers hear of them. */
  constructor(
    private readonly type: string,
    private readonly initialiser: string,
    private readonly watched?: ObjectType,
  ) {
    on_module('gone', (module) => this.forget_orphans(module));
  }

  attach(address: number, state: State): State {
    if (CONFIG_CHECK_SYNC && this.watched) sync_hooks.initialising?.(address, this.watched);
    const cookie = COOKIE_BASE + (cookies_made++ & 0xfffffff);
    if (CONFIG_CHECK_SYNC) sync_hooks.marking?.('once');
    u32.store(address, cookie);
    this.objects.set(address, { cookie, state, owner: current_owner });
    return state;
  }

  /** Undefined if there is no initialised object at the address. */
  peek(address: number): State | undefined {
    if (CONFIG_CHECK_SYNC) sync_hooks.marking?.('operand');
    // A cookie that was never written has a better report here.
    if (CONFIG_CHECK_ACCESSES) access_hooks.stored?.(address, u32.size);
    const cookie = u32.load(address);
    const object = this.objects.get(address);
    return object?.cookie === cookie ? object.state : undefined;
  }

  /** The state last attached at an address, whatever has happened to the memory since. */
  recall(address: number): State | undefined {
    return this.objects.get(address)?.state;
  }

  /** Tells the checkers that an object is becoming pending. It is false if that was reported, and must not be done. */
  activate(address: number): boolean {
    return !(CONFIG_CHECK_SYNC && this.watched && sync_hooks.activating?.(address, this.watched));
  }

  deactivate(address: number): void {
    if (CONFIG_CHECK_SYNC && this.watched) sync_hooks.deactivated?.(address, this.watched);
  }

  /** As `peek`, but a missing object is reported. */
  find(address: number): State | undefined {
    return this.peek(address) ?? this.report_missing(address);
  }

  /** As `find`, but after the report the object is initialised, so that the caller can go on. */
  get(address: number, make: () => State): State {
    return this.find(address) ?? this.attach(address, make());
  }

  /** Whether an object that was queued is still there now that its turn has come. If not, that is reported. */
  survives(address: number, state: State, name: string, site: StackTrace | null): boolean {
    if (this.peek(address) === state) return true;
    report({
      kind: 'bug',
      title: `BUG: ${name} was freed, overwritten or initialised again while it was pending`,
      trace: site,
      details: () => printk(`${KERN_ERR}It has not been run. The trace is of its %s().\n`, this.initialiser),
    });
    return false;
  }

  detach(address: number): void {
    if (CONFIG_CHECK_SYNC) sync_hooks.marking?.('once');
    u32.store(address, 0);
    this.objects.delete(address);
  }

  /** A state keeps its whole module alive on the host. One in memory that is still allocated may be another module's now. */
  private forget_orphans(gone: ModuleOwner): void {
    for (const [address, { owner }] of this.objects) {
      const orphaned = owner === gone || (owner && !linked_modules.has(owner));
      if (orphaned && !find_region(address)?.live) this.objects.delete(address);
    }
  }

  private report_missing(address: number): undefined {
    if (CONFIG_CHECK_SYNC && this.watched && sync_hooks.uninitialised?.(address, this.watched)) return;
    const trace = stack_trace_save();
    if (!first_time_at(trace, 'bad magic')) return;
    report({
      kind: 'bug',
      title: `BUG: ${this.type} bad magic: ${describe_embedded(this.type, address)} is not initialised`,
      trace,
      details: () => {
        printk(
          `${KERN_ERR}Call %s() first. If that was done, it has since been freed, moved or overwritten.\n`,
          this.initialiser,
        );
      },
    });
  }
}

/** `the completion ready` if it is in a static variable, and else `the completion at` its address. */
export function describe_embedded(type: string, address: number): string {
  return `the ${type} ${static_name(address) ?? sprintf('at %px', address)}`;
}
