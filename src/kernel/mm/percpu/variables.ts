// Percpu variables. vmlinux's live in the static part of the first units and modules' in the reserved part, so neither
// competes with allocations. A module's are taken back when it is gone, and so are the pages that they leave empty.
import { PAGE_SIZE } from 'asm/page';
import { EXPORT_SYMBOL } from 'linux/export';
import { GFP_ATOMIC, GFP_KERNEL } from 'linux/gfp_types';
import type { Layout, Ptr } from 'linux/layout_types';
import type { ModuleOwner } from 'linux/module_owner';
import { die } from '../../core/bug';
import { may_sleep } from '../../core/context';
import { on_module } from '../../core/module-notifier';
import { GRAIN, NOWHERE } from './area-map';
import { close_area, grain_alignment, grains_for, labels, open_area } from './areas';
import { type Chunk, FIRST_PAGES, first_chunk } from './chunk';
import { ANY_PAGE } from './slots';

const module_variables = new Set<{ owner: ModuleOwner; chunk: Chunk; pointer: Ptr }>();

/** What `DEFINE_PER_CPU` calls. */
export function __define_per_cpu(layout: Layout, name: string, owner: ModuleOwner | null): Ptr {
  const kind = owner ? 'reserved' : 'static';
  const size = layout.size || 1;
  const title = `BUG: Could not allocate ${size} bytes percpu data for ${name}`;
  const chunk = first_chunk(kind);
  const grain = chunk?.map.find(grains_for(size), grain_alignment(layout.align), ANY_PAGE) ?? NOWHERE;
  if (!chunk || grain === NOWHERE) {
    const sharers = owner ? 'all modules' : 'vmlinux';
    die(title, `The percpu variables of ${sharers} share ${FIRST_PAGES[kind] * PAGE_SIZE} bytes: use alloc_percpu()`);
  }
  const pointer = chunk.handle + grain * GRAIN;
  if (!open_area(chunk, pointer, size, may_sleep() ? GFP_KERNEL : GFP_ATOMIC)) {
    chunk.depopulate_spare();
    die(title, 'There is not enough memory for a copy on every CPU');
  }
  labels.set(pointer, { name, owner, size, layout });
  if (owner) module_variables.add({ owner, chunk, pointer });
  return pointer;
}
EXPORT_SYMBOL(__define_per_cpu);

on_module('gone', (module) => {
  for (const variable of module_variables) {
    const { owner, chunk, pointer } = variable;
    if (owner !== module) continue;
    module_variables.delete(variable);
    close_area(chunk, pointer);
    labels.delete(pointer);
    chunk.depopulate_spare();
  }
});
