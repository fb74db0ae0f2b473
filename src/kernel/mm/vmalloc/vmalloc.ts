// Memory that is contiguous only in vmalloc space. An area is mapped from single pages, wherever they lie, and ends in a
// guard page that is never mapped, so that running off its end faults in every configuration.
import { PAGE_ALIGN, PAGE_SIZE } from 'asm/page';
import { EXPORT_SYMBOL } from 'linux/export';
import { __GFP_ACCOUNT, __GFP_NOWARN, type gfp_t } from 'linux/gfp_types';
import type { Ptr } from 'linux/layout_types';
import { SIZE_MAX } from 'linux/limits';
import { in_interrupt } from 'linux/preempt';
import { might_alloc } from 'linux/sched/mm';
import { die, warn_slowpath_fmt } from '../../core/bug';
import { track_caller } from '../../core/call-site';
import { interrupt_point } from '../../core/clock';
import { alloc_hooks } from '../../core/hooks';
import { valid_size } from '../../memory/fault';
import { is_vmalloc_addr, translate } from '../../memory/page-table';
import { hex } from '../../memory/region';
import { might_sleep } from '../../sched/might-sleep';
import { charge, uncharge } from '../common/account';
import { report_bad_free } from '../common/bad-free';
import { should_fail_module_call } from '../common/fault-inject';
import { record_allocation, record_free } from '../common/history';
import { warn_alloc } from '../page/allocate';
import { FRAMES } from '../page/frames';
import { FOR_VMALLOC } from '../page/frames.h';
import { type page, virt_to_page } from '../page/pages';
import { depopulate, populate, reserve_area, vm_areas } from './vm-area';

/** `vmalloc` with flags of the caller's choice. They must allow it to sleep. */
export function __vmalloc(size: number, gfp: gfp_t): Ptr {
  const track = track_caller();
  if (in_interrupt()) die('BUG: vmalloc called in an interrupt', 'It may sleep: use kmalloc() with GFP_ATOMIC');
  might_alloc(gfp);
  if (!valid_size('vmalloc', size) || size >= SIZE_MAX) return 0;
  if (size === 0) {
    warn_slowpath_fmt(true, 'vmalloc: the size is 0');
    return 0;
  }
  if (CONFIG_FAULT_INJECTION && should_fail_module_call(gfp)) return 0;
  if (size > FRAMES * PAGE_SIZE) return fail(gfp, size, 'exceeds total pages');

  const mapped = PAGE_ALIGN(size);
  const area = reserve_area('vmalloc', mapped, PAGE_SIZE, track);
  if (!area) return fail(gfp, size, 'vm_struct allocation failed');
  if (!populate(area, area.start, mapped, gfp | __GFP_NOWARN, FOR_VMALLOC)) {
    vm_areas.release(area);
    return fail(gfp, size, 'failed to allocate pages');
  }
  if (CONFIG_CHECK_ALLOCATIONS && size < mapped) {
    alloc_hooks.usable?.(translate(area.start + mapped - PAGE_SIZE), PAGE_SIZE, size % PAGE_SIZE, 'vmalloc slack');
  }
  area.history = record_allocation('vmalloc', area.start, size, track);
  if (gfp & __GFP_ACCOUNT) charge(area.start, mapped);
  interrupt_point();
  return area.start;
}
EXPORT_SYMBOL(__vmalloc);

function fail(gfp: gfp_t, size: number, reason: string): Ptr {
  warn_alloc(gfp, `vmalloc error: size ${size}, ${reason}`);
  return 0;
}

/** Frees what `vmalloc` gave. NULL is ignored. It may sleep, unless it is called in an interrupt. @sleeps */
export function vfree(address: Ptr): void {
  const track = track_caller();
  if (!in_interrupt()) might_sleep();
  if (address === 0) return;
  const area = vm_areas.find(address);
  if (area?.start !== address || !area.history) {
    const what = address % PAGE_SIZE === 0 ? 'nonexistent vm area' : 'bad address';
    report_bad_free('vfree', ['vmalloc'], address, `Trying to vfree() ${what} (${hex(address)})`);
    return;
  }
  if (CONFIG_CHECK_ALLOCATIONS) alloc_hooks.freeing?.(address, area.history.size);
  record_free(area.history, track);
  uncharge(address);
  depopulate(area, area.start, area.end - area.start);
  vm_areas.release(area);
  interrupt_point();
}
EXPORT_SYMBOL(vfree);

/** The page behind an address in vmalloc space, or NULL if there is none. */
export function vmalloc_to_page(address: Ptr): page {
  const linear = is_vmalloc_addr(address) ? translate(address) : 0;
  return linear && virt_to_page(linear);
}
EXPORT_SYMBOL(vmalloc_to_page);
