// Character devices in /dev, all with major number 10.
import { module_exit, module_init } from 'linux/init';
import { this_module } from 'linux/module_owner';
import { __misc_register, misc_deregister, type miscdevice } from '../../fs/misc';

export { misc_deregister } from '../../fs/misc';
export type { miscdevice };

/** As `minor`, asks for any free number. */
export const MISC_DYNAMIC_MINOR = 255;

/** Makes /dev/<name>. Returns 0 or a negative errno. */
export function misc_register<T>(misc: miscdevice<T>): number {
  return __misc_register(this_module(), misc);
}

/** The init and the exit of a module that does no more than register one device. */
export function module_misc_device<T>(misc: miscdevice<T>): void {
  module_init(() => misc_register(misc));
  module_exit(() => misc_deregister(misc));
}
