// Files from /lib/firmware in the sandbox. The module `firmware_class` exports these. See docs/hardware.md.
import type { device } from 'linux/device_types';
import type { gfp_t } from 'linux/gfp_types';
import { type ModuleOwner, this_module } from 'linux/module_owner';
import type { Nullable } from 'linux/types';
import {
  __release_firmware,
  __request_firmware,
  __request_firmware_nowait,
  type firmware,
} from '../../drivers/firmware/loader';

export type { firmware };

/** For `request_firmware_nowait`. There is no helper to tell, so the two are the same. */
export const FW_ACTION_NOUEVENT = false;
export const FW_ACTION_UEVENT = true;

/** Loads a file into `out.value`. Returns 0, or a negative errno, which it logs: then `out.value` is null. */
export function request_firmware(
  out: { value: firmware | null },
  name: string,
  dev: Nullable<device>,
): Promise<number> {
  return __request_firmware('request_firmware', out, name, dev || null, true);
}

/** The same without the log. */
export function firmware_request_nowarn(
  out: { value: firmware | null },
  name: string,
  dev: Nullable<device>,
): Promise<number> {
  return __request_firmware('firmware_request_nowarn', out, name, dev || null, false);
}

export { firmware_request_nowarn as request_firmware_direct };

/**
 * Loads a file in another task, which then calls `done` with it, or with null. `done` may be async, and the module stays
 * loaded until it returns. Returns 0 or a negative errno.
 */
export function request_firmware_nowait<T>(
  module: Nullable<ModuleOwner>,
  _uevent: boolean,
  name: string,
  dev: Nullable<device>,
  _gfp: gfp_t,
  context: T,
  done: (loaded: firmware | null, context: T) => unknown,
): number {
  return __request_firmware_nowait(module || this_module(), name, dev || null, context, done);
}

/** Frees what a request gave. NULL is ignored. */
export function release_firmware(loaded: Nullable<firmware>): void {
  if (loaded) __release_firmware(loaded);
}
