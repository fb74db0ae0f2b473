// Notifier chains: lists of callbacks, most often those of other modules. Each is called as its own module's code. The header
// adds the locking. A list is replaced and never changed, so that a walk sees one that was whole, as under RCU.
import { EEXIST, ENOENT } from 'linux/errno';
import { EXPORT_SYMBOL } from 'linux/export';
import type { Ptr } from 'linux/layout_types';
import type { ModuleOwner } from 'linux/module_owner';
import { die, warn_slowpath_fmt } from '../core/bug';
import { current_owner, set_current_owner } from '../core/context';
import { sync_hooks } from '../core/hooks';
import { on_module, report_leftover } from '../core/module-notifier';
import { call_site_save, function_name, type StackTrace } from '../core/stacktrace';
import { describe_embedded, Embedded } from '../memory/embedded';
import { blocking } from '../sched/blocking';
import { call_module, preemptible } from '../sched/module-call';

/** A callback on a chain. */
export interface notifier_block<T = unknown> {
  /** Returns a `NOTIFY_` value. Only on a blocking chain may it be async. */
  notifier_call(block: notifier_block<T>, action: number, data: T): number | Promise<number>;
  /** The higher is called first. The default is 0. */
  priority?: number;
}

const STOP = 0x8000;

interface Link {
  readonly block: notifier_block;
  readonly owner: ModuleOwner | null;
  readonly site: StackTrace | null;
}

interface Chain {
  readonly description: string;
  readonly owner: ModuleOwner | null;
  links: readonly Link[];
}

const chains = new Embedded<Chain>('notifier chain', 'BLOCKING_INIT_NOTIFIER_HEAD');
const occupied = new Set<Chain>();

/** What each kind of head is initialised with. */
export function __notifier_init(head: Ptr): void {
  chains.attach(head, new_chain(head));
}
EXPORT_SYMBOL(__notifier_init);

/** What each kind of chain registers with. Returns 0 or -EEXIST. */
export function __notifier_register(head: Ptr, block: notifier_block): number {
  const chain = chain_at(head);
  if (chain.links.some((link) => link.block === block)) {
    warn_slowpath_fmt(false, 'notifier callback %ps already registered', block.notifier_call);
    return -EEXIST;
  }
  // The call is often made by the chain's module, in a function that it exports to the callback's.
  const link = { block, owner: current_owner, site: call_site_save(__notifier_register) };
  if (CONFIG_CHECK_SYNC) sync_hooks.released?.(link);
  set_links(
    chain,
    [...chain.links, link].sort((a, b) => (b.block.priority ?? 0) - (a.block.priority ?? 0)),
  );
  return 0;
}
EXPORT_SYMBOL(__notifier_register);

/** What each kind of chain unregisters with. Returns 0 or -ENOENT. */
export function __notifier_unregister(head: Ptr, block: notifier_block): number {
  const chain = chain_at(head);
  const { length } = chain.links;
  set_links(
    chain,
    chain.links.filter((link) => link.block !== block),
  );
  return chain.links.length < length ? 0 : -ENOENT;
}
EXPORT_SYMBOL(__notifier_unregister);

/** Calls a chain whose callbacks cannot wait. */
export function __notifier_call(head: Ptr, action: number, data: unknown): number {
  let result = 0;
  for (const { block, owner } of walk(head)) {
    const outer = set_current_owner(owner);
    try {
      result = checked(block, block.notifier_call(block, action, data));
    } finally {
      set_current_owner(outer);
    }
    if (result & STOP) break;
  }
  return result;
}
EXPORT_SYMBOL(__notifier_call);

/** Calls a chain whose callbacks may sleep. */
export async function __notifier_call_sleeping(head: Ptr, action: number, data: unknown): Promise<number> {
  let result = 0;
  for (const { block, owner } of walk(head)) {
    const call = (): unknown => preemptible(block.notifier_call, block)(block, action, data);
    result = checked(block, await call_module(owner, name_of(block), call));
    if (result & STOP) break;
  }
  return result;
}
EXPORT_SYMBOL(__notifier_call_sleeping);

/** Makes a blocking call of a header's async code, so that it does nothing unless it is awaited. */
export function __notifier_blocking(name: string, body: () => Promise<number>): Promise<number> {
  return blocking(name, body);
}
EXPORT_SYMBOL(__notifier_blocking);

/** A callback may take a later one off the chain. */
function* walk(head: Ptr): Generator<Link> {
  const chain = chain_at(head);
  for (const link of chain.links) {
    if (!chain.links.includes(link)) continue;
    if (CONFIG_CHECK_SYNC) sync_hooks.acquired?.(link);
    yield link;
  }
}

function checked(block: notifier_block, result: unknown): number {
  if (typeof result !== 'number')
    die(`BUG: ${name_of(block)} is async, on a chain that cannot wait`, 'Use a blocking chain');
  if (result < 0)
    warn_slowpath_fmt(true, '%s returned the errno %d: use notifier_from_errno()', name_of(block), result);
  return result;
}

function name_of(block: notifier_block): string {
  return `notifier ${function_name(block.notifier_call)}`;
}

function set_links(chain: Chain, links: readonly Link[]): void {
  chain.links = links;
  if (links.length > 0) occupied.add(chain);
  else occupied.delete(chain);
}

function chain_at(head: Ptr): Chain {
  return chains.get(head, () => new_chain(head));
}

function new_chain(head: Ptr): Chain {
  return { description: describe_embedded('chain', head), owner: current_owner, links: [] };
}

// A module's own chain goes with it, so what it leaves there does no harm.
on_module('going', (module) => {
  for (const chain of occupied) {
    const left = chain.links.filter(({ owner }) => owner === module);
    set_links(
      chain,
      chain.links.filter((link) => !left.includes(link)),
    );
    if (chain.owner === module) continue;
    for (const { block, site } of left)
      report_leftover(
        module,
        `${name_of(block)} on ${chain.description}`,
        site,
        'the _chain_unregister() of its chain',
      );
  }
});
