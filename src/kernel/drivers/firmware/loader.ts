// Firmware, from the sandbox into vmalloc memory.
import { dev_warn } from 'linux/dev_printk';
import type { device } from 'linux/device_types';
import { EFAULT, EINVAL, ENOENT, ENOMEM } from 'linux/errno';
import { EXPORT_SYMBOL } from 'linux/export';
import { GFP_KERNEL } from 'linux/gfp_types';
import type { Ptr } from 'linux/layout_types';
import type { ModuleOwner } from 'linux/module_owner';
import { warn_slowpath_fmt } from '../../core/bug';
import { __should_fail_call } from '../../core/fail-call';
import { write_bytes } from '../../memory/text';
import { __vmalloc, vfree } from '../../mm/vmalloc/vmalloc';
import { module_put, try_module_get } from '../../module/refcount';
import type { Origin } from '../base/registry';
import {
  __subsys_background,
  __subsys_call,
  __subsys_call_driver,
  __subsys_callback,
  __subsys_claim,
  __subsys_fails,
  __subsys_unclaim,
} from '../base/subsystem';
import { __read_sandbox_file } from '../sim/disk';

/** A file's contents, in memory until `release_firmware`. */
export interface firmware {
  readonly size: number;
  readonly data: Ptr;
}

const DIRECTORIES = ['/lib/firmware/updates', '/lib/firmware'];
const MAX_BYTES = 16 << 20;

export function __request_firmware(
  call: string,
  out: { value: firmware | null },
  name: string,
  dev: device | null,
  warns: boolean,
): Promise<number> {
  out.value = null;
  return __subsys_call(call, async (caller) => {
    const loaded = __subsys_fails(call, caller) ? -ENOMEM : await load(call, name, dev, caller);
    if (typeof loaded !== 'number') out.value = loaded;
    else if (warns) dev_warn(dev, 'Direct firmware load for %s failed with error %d\n', name, loaded);
    return typeof loaded === 'number' ? loaded : 0;
  });
}
EXPORT_SYMBOL(__request_firmware);

export function __request_firmware_nowait<T>(
  owner: ModuleOwner | null,
  name: string,
  dev: device | null,
  context: T,
  done: (loaded: firmware | null, context: T) => unknown,
): number {
  if (CONFIG_FAULT_INJECTION && __should_fail_call('request_firmware_nowait')) return -ENOMEM;
  if (!try_module_get(owner)) return -EFAULT;
  const finish = async (): Promise<void> => {
    const out = { value: null };
    try {
      await __request_firmware('request_firmware_nowait', out, name, dev, true);
      await __subsys_callback(done, undefined)(out.value, context);
    } finally {
      module_put(owner);
    }
  };
  __subsys_background('firmware', () =>
    __subsys_call_driver(owner, `the callback for firmware ${name}`, finish, undefined),
  );
  return 0;
}
EXPORT_SYMBOL(__request_firmware_nowait);

export function __release_firmware(loaded: firmware): void {
  if (__subsys_unclaim(loaded)) vfree(loaded.data);
  else warn_slowpath_fmt(false, 'release_firmware: it has been released already');
}
EXPORT_SYMBOL(__release_firmware);

async function load(call: string, name: string, dev: device | null, caller: Origin): Promise<firmware | number> {
  if (!name || name.includes('\0')) return -EINVAL;
  if (name.split('/').includes('..')) {
    dev_warn(dev, "Firmware load for '%s' refused, path contains '..' component\n", name);
    return -EINVAL;
  }
  for (const directory of DIRECTORIES) {
    const bytes = await __read_sandbox_file(call, `${directory}/${name}`, MAX_BYTES);
    if (bytes === -ENOENT) continue;
    if (typeof bytes === 'number') return bytes;
    if (bytes.length === 0) return -EINVAL;
    const loaded = { size: bytes.length, data: __vmalloc(bytes.length, GFP_KERNEL) };
    if (!loaded.data) return -ENOMEM;
    write_bytes(loaded.data, bytes);
    __subsys_claim(loaded, `firmware ${name} loaded`, 'release_firmware()', () => vfree(loaded.data), caller);
    return loaded;
  }
  return -ENOENT;
}
