// Static variables: what `DEFINE_SPINLOCK` and its kin stand on. They live below RAM and need no other allocator, so any
// top level can define one. A module's are taken back when it is gone.
import { ALIGN } from 'linux/align';
import { EXPORT_SYMBOL } from 'linux/export';
import type { Layout, Ptr } from 'linux/layout_types';
import type { ModuleOwner } from 'linux/module_owner';
import { die } from '../core/bug';
import { current_owner } from '../core/context';
import { access_hooks, alloc_hooks } from '../core/hooks';
import { on_module } from '../core/module-notifier';
import { fill } from './memory';
import { GRANULE, RAM_START, STATIC_START } from './memory-map.h';
import { type Range, RangeAllocator } from './ranges';
import { register_region_finder } from './region';

interface Variable extends Range {
  readonly name: string;
  readonly layout: Layout;
  readonly owner: ModuleOwner | null;
}

const REDZONE = CONFIG_REDZONES ? 32 : 0;
/** The first bytes are the MMU's bounce buffer. */
const RESERVED = 64;

const variables = new RangeAllocator<Variable>({ start: STATIC_START + RESERVED, end: RAM_START });

/** C's `static struct foo name;`: the address of a zeroed variable that lasts until its module is unloaded. */
export function static_alloc<L extends Layout>(layout: L, name: string): Ptr<L> {
  const size = ALIGN(layout.size || 1, GRANULE) + REDZONE;
  const variable = variables.reserve(size, Math.max(layout.align, GRANULE), (start, end) => {
    return { start, end, name, layout, owner: current_owner };
  });
  if (!variable) {
    die(`BUG: no room for the static variable ${name} of ${layout.size} bytes`, 'All static variables share 16M');
  }
  fill(variable.start, size, 0);
  if (CONFIG_CHECK_ACCESSES) access_hooks.stored?.(variable.start, size);
  if (CONFIG_CHECK_ALLOCATIONS) alloc_hooks.usable?.(variable.start, size, layout.size, 'static slack');
  return variable.start as Ptr<L>;
}
EXPORT_SYMBOL(static_alloc);

/** The name of the live static variable that holds an address, if one does. */
export function static_name(address: number): string | undefined {
  return variables.find(address)?.name;
}

on_module('gone', (module) => {
  for (const variable of variables.live.filter(({ owner }) => owner === module)) {
    if (CONFIG_CHECK_ALLOCATIONS) alloc_hooks.freeing?.(variable.start, variable.layout.size);
    if (CONFIG_CHECK_ALLOCATIONS)
      alloc_hooks.usable?.(variable.start, variable.end - variable.start, 0, 'static slack');
    variables.release(variable);
  }
});

register_region_finder((address) => {
  const live = variables.find(address);
  const variable = live ?? variables.find_freed(address);
  if (!variable) return undefined;
  const { start, name, layout, owner } = variable;
  const module = owner ? ` [${owner.name}${live ? '' : ', unloaded'}]` : '';
  const description = `the variable:\n ${name}${module}`;
  return { kind: 'static', name, description, start, size: layout.size, live: Boolean(live), owner, layout };
});
