// Half of 25 is 12.5 here. A store would cut that off, but a comparison or an index would not.
import { MODULE_DESCRIPTION, MODULE_LICENSE, module_exit, module_init, module_param } from 'linux/module';
import { static_alloc, u32 } from 'linux/types';

declare const FIXED: boolean;

const divider = static_alloc(u32, 'divider');
const clock_mhz = module_param('clock_mhz', 'uint', 25, 0o444);

function float_division_init(): number {
  u32.store(divider, FIXED ? Math.trunc(clock_mhz.value / 2) : clock_mhz.value / 2);
  return 0;
}

module_init(float_division_init);
module_exit(() => {});

MODULE_DESCRIPTION('Takes a quotient for an integer');
MODULE_LICENSE('GPL');
