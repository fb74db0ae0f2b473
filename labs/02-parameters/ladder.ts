import { EINVAL } from 'linux/errno';
import {
  MODULE_DESCRIPTION,
  MODULE_LICENSE,
  MODULE_PARM_DESC,
  module_exit,
  module_init,
  module_param,
} from 'linux/module';
import { pr_info } from 'linux/printk';

const MOST_RUNGS = 8;

const rungs = module_param('rungs', 'uint', 3, 0o444);
MODULE_PARM_DESC('rungs', 'How many rungs there are');

// begin solution: declare step and unit.
const step = module_param('step', 'int', 10, 0o444);
MODULE_PARM_DESC('step', 'The distance between two rungs');

const unit = module_param('unit', 'charp', 'cm', 0o644);
MODULE_PARM_DESC('unit', 'What that distance is measured in');
// end solution

function ladder_init(): number {
  // begin solution: refuse bad values, and log each rung. A parameter's value is in its .value.
  if (rungs.value < 1 || rungs.value > MOST_RUNGS || step.value <= 0) return -EINVAL;
  for (let rung = 1; rung <= rungs.value; rung++) {
    pr_info('ladder: rung %u at %ld %s\n', rung, rung * step.value, unit.value);
  }
  // end solution
  return 0;
}

function ladder_exit(): void {
  // begin solution: log the height of the top rung.
  pr_info('ladder: down from %ld %s\n', rungs.value * step.value, unit.value);
  // end solution
}

module_init(ladder_init);
module_exit(ladder_exit);

MODULE_DESCRIPTION('Logs the rungs of a ladder');
MODULE_LICENSE('GPL');
