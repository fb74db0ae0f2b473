// Character devices in /dev, all with major number 10.
import { this_module } from 'linux/module_owner';
import { __misc_register, type miscdevice } from '../../fs/misc';

export { misc_deregister } from '../../fs/misc';
export type { miscdevice };

/** As `minor`, asks for any free number. */
export const MISC_DYNAMIC_MINOR = 255;

/** Makes /dev/<name>. Returns 0 or a negative errno. */
export function misc_register<T>(misc: miscdevice<T>): number {
  return __misc_register(this_module(), misc);
}
