// Locks, timers and their kin are embedded in a module's structs, and so live in simulated memory; but their state
// holds functions and tasks, which cannot. So the state is kept here by address, and the first word of the object holds
// a cookie that ties the two together. Every use loads that word, which is how KASAN sees a lock in freed memory, and
// how one that was never initialised, or was copied or overwritten, is told from a good one.
import { debug_object_activate, debug_object_deactivate, debug_object_init } from 'linux/debugobjects';
import type { debug_obj_descr } from 'linux/debugobjects_types';
import { KERN_ERR } from 'linux/kern_levels';
import type { ModuleOwner } from 'linux/module_owner';
import { u32 } from 'linux/types';
import { __debug_object_assert_init } from '../checkers/debugobjects/operations';
import { current_owner, linked_modules } from '../core/context';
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

  /** `type` and `initialiser` are for reports: `spinlock` and `spin_lock_init`. With `debug`, debugobjects tracks them. */
  constructor(
    private readonly type: string,
    private readonly initialiser: string,
    private readonly debug?: debug_obj_descr,
  ) {
    on_module('gone', (module) => this.forget_orphans(module));
  }

  attach(address: number, state: State): State {
    if (this.debug) debug_object_init(address, this.debug);
    const cookie = COOKIE_BASE + (cookies_made++ & 0xfffffff);
    u32.store(address, cookie);
    this.objects.set(address, { cookie, state, owner: current_owner });
    return state;
  }

  /** Undefined if there is no initialised object at the address. */
  peek(address: number): State | undefined {
    const cookie = u32.load(address);
    const object = this.objects.get(address);
    return object?.cookie === cookie ? object.state : undefined;
  }

  /** The state last attached at an address, whatever has happened to the memory since. */
  recall(address: number): State | undefined {
    return this.objects.get(address)?.state;
  }

  /** Tells debugobjects that an object is becoming pending. It is false if that was reported, and must not be done. */
  activate(address: number): boolean {
    return !this.debug || debug_object_activate(address, this.debug) === 0;
  }

  deactivate(address: number): void {
    if (this.debug) debug_object_deactivate(address, this.debug);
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
    if (CONFIG_DEBUG_OBJECTS && this.debug && !__debug_object_assert_init(address, this.debug)) return;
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
