import { HZ, jiffies } from 'linux/jiffies';
import { MODULE_DESCRIPTION, MODULE_LICENSE, module_exit, module_init } from 'linux/module';
import { pr_info } from 'linux/printk';

const pr_fmt = (format: string) => `${KBUILD_MODNAME}: ${format}`;

let loaded_at = 0;

function porch_init(): number {
  // begin solution: note the time, and say that the light is on.
  loaded_at = jiffies();
  pr_info('light on\n');
  // end solution
  return 0;
}

function porch_exit(): void {
  // begin solution: say for how long the light was on.
  pr_info('light off after %u s\n', Math.trunc((jiffies() - loaded_at) / HZ));
  // end solution
}

module_init(porch_init);
module_exit(porch_exit);

MODULE_DESCRIPTION('Says for how long it was loaded');
MODULE_LICENSE('GPL');
