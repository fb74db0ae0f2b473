// A call that frees something which is not its to free. The allocator has left the memory alone; this works out what
// the address really is, and says what would have been right.
import { IS_ERR } from 'linux/err';
import { pr_warn } from 'linux/printk';
import { TAINT_BAD_PAGE } from 'linux/taint';
import { errname } from '../../core/errname';
import { alloc_hooks } from '../../core/hooks';
import { report } from '../../core/report';
import { describe_address, describe_history, find_region, hex, type Region } from '../../memory/region';

/** `family` is the kinds of memory that `caller` frees. `title` is Linux's own message, where it has one. */
export function report_bad_free(
  caller: string,
  family: readonly Region['kind'][],
  address: number,
  title?: string,
): void {
  const region = find_region(address);
  const twice = region?.start === address && !region.live && family.includes(region.kind) && was_allocated(region);
  const bug = twice ? 'double-free' : 'invalid-free';
  const reason = `${caller}() was given ${twice ? 'memory that is already free' : what_it_is(address, region)}`;
  if (CONFIG_CHECK_ALLOCATIONS && alloc_hooks.bad_free && !title) {
    alloc_hooks.bad_free(bug, address, reason);
    return;
  }
  report({
    kind: 'bug',
    title: title ?? `BUG: ${bug} of ${hex(address)} in ${caller}`,
    taint: TAINT_BAD_PAGE,
    details() {
      const place = region ? [...describe_address('The address', address, region), ...describe_history(region)] : [];
      for (const line of [reason, ...place]) pr_warn('%s\n', line);
    },
  });
}

/** With no history to go by, a free address that is freed most likely was allocated once. */
function was_allocated(region: Region): boolean {
  return !CONFIG_CALL_SITES || region.history !== undefined;
}

function what_it_is(address: number, region: Region | undefined): string {
  if (IS_ERR(address)) return `ERR_PTR(${errname(address) ?? address}): check IS_ERR() first`;
  if (!region?.live) return 'an address that is not allocated';
  if (!region.freed_by) return 'memory that is not its to free';
  if (address !== region.start)
    return `an address that is not the start of an allocation: that is ${hex(region.start)}`;
  return `memory of another family: free it with ${region.freed_by}()`;
}
