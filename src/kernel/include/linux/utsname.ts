// The names of the system: `sysname`, `nodename`, `release`, `version` and `machine`, each a string.
import { utsname } from '../../init/main';

export { utsname };

/** The same as `utsname`: there is one namespace. */
export function init_utsname(): ReturnType<typeof utsname> {
  return utsname();
}
